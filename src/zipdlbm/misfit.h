// Signs that the data call for a part that the fit lacks.
#pragma once

#include "zipdlbm/estimates.h"

namespace latentblocks::zipdlbm {

struct Misfit {
  // Of what the blocks explain (their divergence from one common intensity), the part that a matrix
  // of rank one gives ...
  double rank_one_share;
  double rate_range;  // ... and the highest of its factors over the lowest.

  // The squared residuals of the nodes' totals, over those of their cells. It is 1 or less when the
  // members of a cluster are alike, however dispersed the single counts are.
  BySide<double> totals_spread;

  // A Poisson count has E x (x - 1) = rate^2. This is by how much the data exceed that, ...
  double excess_share;    // ... as a part of it, ...
  double excess_score;    // ... in standard errors, ...
  double variance_ratio;  // ... and as the variance within blocks over the mean.
};

// `totals` are nodes x periods.
Misfit measure_misfit(const Estimates& fit, const Histogram& counts, const BySide<Matrix>& totals);

}  // namespace latentblocks::zipdlbm
