// Bayesian online change point detection (Adams and MacKay, 2007) for a multivariate series.
//
// Within a run the series is a constant level plus first-order autoregressive noise, and the
// predictive density is Student's t. The covariance and the autocorrelation of the noise are learnt
// from the series itself and shared by all runs, so the detector has no scale of its own. The
// series may gain coordinates as it goes.
#pragma once

#include <optional>
#include <vector>

#include "core/linear_algebra.h"

namespace latentblocks::stream {

struct DetectorOptions {
  double hazard = 0.01;    // The prior probability that a period starts a new run.
  double threshold = 0.6;  // The probability at which a change is raised.
  int max_runs = 40;       // The run lengths that survive pruning.
};

// The hypothesis that the current run began in period `start`.
struct Run {
  int start = 0;
  int length = 0;
  double log_probability = 0;
  Vector level;   // The posterior mean, from a flat prior.
  Vector seen;    // Its precision, in independent observations, for each coordinate.
  Vector before;  // What was settled when the run began.
};

struct Detector {
  std::vector<Run> runs;   // Oldest first.
  Vector previous;         // The latest observation.
  Vector settled;          // The forecast of the latest run that was both likeliest and confirmed.
  Matrix scatter;          // Discounted sums of products of one-step errors.
  Vector errors;           // Their discounted number, for each coordinate.
  double lag_product = 0;  // Discounted sums for the regression of a deviation on the one before.
  double lag_square = 0;
  int since_change = 0;  // Observations in the run that was last raised, or in the whole series.
};

struct Observation {
  int period;
  // It may have more coordinates than the one before, or fewer. The difference is at the end.
  Vector value;
  // What the noise is known to have at least.
  Vector least_variance;
  double least_correlation;
};

struct Change {
  int start;
  double probability;  // That the current run began within one observation of `start`.
};

std::optional<Change> observe(Detector& detector, const Observation& observation,
                              const DetectorOptions& options);

}  // namespace latentblocks::stream
