// The networks as plain R lists, which survive saveRDS() exactly.
#pragma once

#include <array>

#include "bindings_common.h"
#include "dynamics/feedback.h"
#include "dynamics/lstm.h"
#include "dynamics/ode.h"

namespace latentblocks {

inline constexpr std::array<const char*, 3> kSeriesNames{"rows", "cols", "sparsity"};

Rcpp::List ode_network_to_r(const OdeNetwork& network);
Rcpp::List spline_end_to_r(const SplineEnd& end);
Rcpp::List feedback_to_r(const Feedback& feedback);
Rcpp::List lstm_network_to_r(const LstmNetwork& network);

// Both throw DamagedFit if the list is not a whole network.
OdeNetwork ode_network_from_r(const Rcpp::List& network);
LstmNetwork lstm_network_from_r(const Rcpp::List& network);

}  // namespace latentblocks
