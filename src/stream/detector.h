// Bayesian online change point detection (Adams and MacKay, 2007) for a multivariate series.
//
// Within a run the series is a constant level plus noise, and the predictive density is Student's
// t. The noise covariance is learnt from the series' own one-step errors and shared by all runs, so
// the detector has no scale of its own. The series may gain coordinates as it goes.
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
  Vector level;   // The mean of the run's observations.
  Vector seen;    // Their number, for each coordinate.
  Vector before;  // The settled level when the run began.
};

struct Detector {
  std::vector<Run> runs;  // Oldest first.
  Vector previous;        // The latest observation.
  Vector settled;         // The level of the latest run that was both likeliest and confirmed.
  Matrix scatter;         // Discounted sums of products of one-step errors.
  Vector errors;          // Their discounted number, for each coordinate.
  int since_change = 0;   // Observations in the run that was last raised, or in the whole series.
};

struct Change {
  int start;
  double probability;  // That the current run began within one observation of `start`.
};

// Takes the observation of `period`. It may have more coordinates than the one before, or fewer;
// either way the difference is at the end. No noise variance is taken to be below `least_variance`.
std::optional<Change> observe(Detector& detector, int period, const Vector& value,
                              const Vector& least_variance, const DetectorOptions& options);

}  // namespace latentblocks::stream
