// The Zip-dLBM engine's inputs and estimates as plain R lists. They convert back exactly.
#pragma once

#include "bindings_common.h"
#include "zipdlbm/engine.h"
#include "zipdlbm/estimates.h"

namespace latentblocks {

// From list(zero_inflated, degree_corrected, persistent, family).
zipdlbm::Model model_from_r(const Rcpp::List& model);

// A list of `intensity`, `sparsity`, `law`, `rows` and `cols`. Each side has `posterior`
// (clusters x the profiles of all periods), `n_profiles` (for each period), `prior`, `persistence`,
// `effect` (for each profile), `level` and `effect_shape`.
Rcpp::List state_to_r(const zipdlbm::State& state);
// The result is touched: see Engine::resume().
zipdlbm::State state_from_r(const Rcpp::List& state);

Rcpp::List past_to_r(const zipdlbm::Past& past);
zipdlbm::Past past_from_r(const Rcpp::List& past);

// Views of a list's `rows` and `cols`, which must outlive them. Each has a `posterior`, clusters x
// profiles, and each node's `profile` in each period, and may have an `effect`.
BySide<zipdlbm::SideEstimates> sides_from_r(const Rcpp::List& sides);

// A view of the list from R's count_estimates(), which must outlive it.
zipdlbm::Estimates estimates_from_r(const Rcpp::List& estimates);

}  // namespace latentblocks
