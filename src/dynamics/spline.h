// A smoothing spline through a series of counts. It is the dynamics that needs no LibTorch. It also
// shows a neural ODE where to start, and how close to the counts it can come without following
// noise.
#pragma once

#include <vector>

#include "dynamics/shares.h"

namespace latentblocks {

// Step t leads from period t to period t + 1.
struct SmoothedSeries {
  std::vector<double> time;
  RowMatrix counts;
  RowMatrix spline;          // log shares
  RowMatrix spline_counts;   // what the spline expects of each period
  std::vector<double> gaps;  // of each step, in time units
  double time_unit = 1;      // the median gap between periods

  int n_steps() const { return static_cast<int>(gaps.size()); }
  RowMatrix increments() const { return spline.bottomRows(n_steps()) - spline.topRows(n_steps()); }
};

// Each cluster's logit is a binomial smoothing spline whose stiffness maximises the marginal
// likelihood. `counts` is periods x K, and `time` increases.
SmoothedSeries smooth_series(const Matrix& counts, const std::vector<double>& time);

}  // namespace latentblocks
