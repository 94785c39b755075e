// Shares that follow a neural ODE: a(t + gap) = a(t) + gap * f(a(t), t), shares = softmax(a).
//
// This field reads the clock, so it can follow any smooth series. It starts on the smoothing spline
// and ends close to it. feedback.h has the field that can tell what comes next.
#pragma once

#include <vector>

#include "core/linear_algebra.h"
#include "core/random.h"
#include "core/run_context.h"
#include "dynamics/training.h"
#include "dynamics/trend.h"

namespace latentblocks {

struct OdeOptions {
  std::vector<int> hidden{32, 32};  // widths of the tanh layers, at least one
  int adam_steps = 150;             // on all one-step differences at once
  double learning_rate = 0.01;      // Adam's, for layers of 32; wider layers take smaller steps
  int lbfgs_evaluations = 40;       // on the likelihood of the whole solution
  int segment_length = 64;          // longer series are trained by multiple shooting
  double warm_effort = 0.25;        // the part of those steps that a warm refit takes
};

struct OdeNetwork {
  // f(a, t) = speed * field((a - centre) / spread, clock(t)) / time_unit, where the clock runs
  // from -1 in the first period to 1 in the last.
  Perceptron field;
  std::vector<double> centre, spread, speed;

  // Where forecasts set out from.
  Trend trend;
  double last_clock = 0;  // the clock of the last step that was fitted

  // The periods (from 0) in which the solution strayed from the counts by more than a fresh
  // initial state costs, and was given one. Empty when one solution covers the whole series.
  std::vector<int> restarts;
};

// Whether its parts have matching sizes and usable values.
bool is_whole(const OdeNetwork& network);

struct OdeFit {
  OdeNetwork network;
  Matrix shares;  // periods x K, positive, each row summing to 1
};

// Raises sum(counts * log(shares)) until it reaches that of a smoothing spline, beyond which the
// network would follow noise. `counts` is periods x K, and `time` increases. `warm` may be null,
// and is ignored if it has another shape.
OdeFit fit_ode(const Matrix& counts, const std::vector<double>& time, const OdeOptions& options,
               const OdeNetwork* warm, Random& random, const RunContext& context);

// As forecast_trend(), with the pace of the field. Its clock stops at the end of the data.
Matrix forecast_ode(const OdeNetwork& network, const std::vector<double>& future_time);

}  // namespace latentblocks
