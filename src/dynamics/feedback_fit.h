// Training the ODEs of feedback.h, and judging whether they are of use.
#pragma once

#include <optional>
#include <vector>

#include "core/random.h"
#include "core/run_context.h"
#include "dynamics/feedback.h"

namespace latentblocks {

struct FeedbackOptions {
  std::vector<int> hidden{32, 32};
  double season = 0;           // Its length in time, or 0.
  int adam_steps = 50;         // on single steps
  int lbfgs_evaluations = 44;  // on short solutions
};

// Raises sum(counts * log(shares)) over short solutions that set out from the splines. Each of
// `counts` is periods x parts. The fields are first trained without the last fifth of the periods,
// and a series keeps its field only if that forecasts them clearly better than its spline's
// trend and its last value do.
// There is no result if none does, or if the periods are too few to tell.
std::optional<Feedback> fit_feedback(const std::vector<Matrix>& counts,
                                     const std::vector<double>& time,
                                     const FeedbackOptions& options, const Random& random,
                                     const RunContext& context);

}  // namespace latentblocks
