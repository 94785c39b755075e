// From a frozen period to an observation for the detector of one series.
#pragma once

#include <optional>
#include <vector>

#include "stream/detector.h"
#include "zipdlbm/estimates.h"

namespace latentblocks::stream {

// The two parts of the sparsity's series, for a fit of one period: the observed cells that escape
// zero inflation, judged from the `nonzeros` alone, and the rest.
Vector sparsity_parts(const zipdlbm::Estimates& period, double nonzeros);

struct Watch {
  Detector detector;
  Vector offset;                // Keeps the level where it was when nodes enter the series.
  Eigen::Vector2d churn{0, 0};  // Discounted distances of the memberships, at lags 1 and 2.
};

struct WatchedPeriod {
  int number;
  Vector sizes;              // Of the series' parts, among the nodes that it has counted so far ...
  Vector next_sizes;         // ... and among those that it will count from now on.
  std::vector<int> parents;  // For each part, from 0, the earlier one from which it was split.
  // Of the same nodes in this period, the one before and the one before that. Or none.
  std::vector<Matrix> memberships;
};

// Throws DamagedFit if the parts of `period` do not match.
std::optional<Change> watch_period(Watch& watch, const WatchedPeriod& period,
                                   const DetectorOptions& options);

}  // namespace latentblocks::stream
