// Count laws, and what they predict, as plain R lists.
#pragma once

#include <vector>

#include "bindings_common.h"
#include "laws/count_law.h"
#include "laws/mixture.h"

namespace latentblocks {

// A list of the `family` and its named `parameters`.
Rcpp::List law_to_r(const CountLaw& law);
// Throws DamagedFit unless the parameters are those of the family.
CountLaw law_from_r(const Rcpp::List& law);

// Columns `mean`, `variance` and `log_density`.
Rcpp::List predictions_to_r(const std::vector<CellPrediction>& predictions);

}  // namespace latentblocks
