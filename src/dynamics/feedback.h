// The neural ODEs that forecast. Unlike those of ode.h they are not told the time: the pace of a
// series is a function of its own state, of the states of the other series, and of the season. What
// they learn of the past therefore holds for the future, be it a cycle, a pull toward a level, or
// one series that leads another. All of it comes from training, since they start at rest.
#pragma once

#include <optional>
#include <vector>

#include "core/random.h"
#include "core/run_context.h"
#include "dynamics/training.h"
#include "dynamics/trend.h"

namespace latentblocks {

struct FeedbackOptions {
  std::vector<int> hidden{32, 32};
  double season = 0;           // Its length in time, or 0.
  int adam_steps = 50;         // on single steps
  int lbfgs_evaluations = 44;  // on short solutions
};

// A series' state is its logits against its largest part, less `centre` and over `spread`.
struct FeedbackSeries {
  int reference = 0;  // The largest part.
  // A series that has a season swings around its mean over the latest so many periods, which is
  // then its centre. So it keeps its season while its level moves. Any other has 0.
  int centre_periods = 0;
  std::vector<double> centre, spread, speed;
  SplineEnd end;
  // The state changes by speed * field(own state, the other states, season) in a time unit. A
  // series without a field follows the trend of its spline.
  std::optional<Perceptron> field;
};

struct Feedback {
  std::vector<FeedbackSeries> series;
  double season = 0;
};

bool is_whole(const Feedback& feedback);

// Raises sum(counts * log(shares)) over short solutions that set out from the splines. Each of
// `counts` is periods x parts. The fields are first trained without the last fifth of the periods,
// and a series keeps its field only if that forecasts them clearly better than its spline's
// trend and its last value do.
// There is no result if none does, or if the periods are too few to tell.
std::optional<Feedback> fit_feedback(const std::vector<Matrix>& counts,
                                     const std::vector<double>& time,
                                     const FeedbackOptions& options, const Random& random,
                                     const RunContext& context);

// For each series, its shares at the increasing `future_time`, one row each.
std::vector<Matrix> forecast_feedback(const Feedback& feedback,
                                      const std::vector<double>& future_time);

}  // namespace latentblocks
