// The networks as plain R lists, which survive saveRDS() exactly.
#pragma once

#include "bindings_common.h"
#include "dynamics/lstm.h"
#include "dynamics/ode.h"

namespace latentblocks {

Rcpp::List ode_network_to_r(const OdeNetwork& network);
Rcpp::List lstm_network_to_r(const LstmNetwork& network);

// Both throw DamagedFit if the list is not a whole network.
OdeNetwork ode_network_from_r(const Rcpp::List& network);
LstmNetwork lstm_network_from_r(const Rcpp::List& network);

}  // namespace latentblocks
