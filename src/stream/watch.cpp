#include "stream/watch.h"

#include <algorithm>
#include <cmath>

#include "zipdlbm/expectations.h"
#include "zipdlbm/past.h"

namespace latentblocks::stream {
namespace {

constexpr double kChurnMemory = 0.9;

struct LogRatios {
  Vector value;
  Vector least_variance;
};

// One coordinate for each part but the first: its size against that of the part it was split from,
// each with its later offspring. A birth then adds a coordinate and leaves the others alone. The
// noise is never taken to be under half the standard error of a random sample.
LogRatios log_ratios(Vector sizes, const std::vector<int>& parents) {
  LogRatios ratios{Vector(sizes.size() - 1), Vector(sizes.size() - 1)};
  for (Index k = sizes.size() - 1; k > 0; --k) {
    const int parent = parents[k];
    require_intact(parent >= 0 && parent < k, "a cluster has no parent");
    ratios.value[k - 1] = std::log((sizes[k] + 1) / (sizes[parent] + 1));
    ratios.least_variance[k - 1] = (1 / (sizes[k] + 1) + 1 / (sizes[parent] + 1)) / 4;
    sizes[parent] += sizes[k];
  }
  return ratios;
}

// If the memberships have the autocorrelation r, which the shares inherit, their distance at lag 2
// is 1 + r times that at lag 1. Nodes that merely differ from each other add nothing to either.
double update_correlation(Eigen::Vector2d& churn, const std::vector<Matrix>& memberships) {
  churn *= kChurnMemory;
  for (std::size_t lag = 1; lag < memberships.size(); ++lag) {
    const Matrix& then = memberships[lag];
    require_intact(
        lag <= 2 && then.rows() == memberships[0].rows() && then.cols() == memberships[0].cols(),
        "its periods do not match");
    churn[static_cast<Index>(lag) - 1] += (memberships[0] - then).squaredNorm();
  }
  return (churn[1] + 1) / (churn[0] + 1) - 1;
}

}  // namespace

Vector sparsity_parts(const zipdlbm::Estimates& period, double nonzeros) {
  // Stored detectors hold a series that was measured with these bins. Others would shift its level.
  constexpr zipdlbm::EffectBins kEffectBins{{0.5}, false};
  // The second part keeps this share of the first, which steadies their log ratio where the
  // sparsity is near zero.
  constexpr double kMargin = 0.05;
  const zipdlbm::RateTable table =
      zipdlbm::tabulate_rates(period, kEffectBins, Vector::Ones(period.n_periods()));
  const double observed = period.n_cells().sum() - static_cast<double>(period.unobserved.size);
  double filled = 0;
  for (Index k = 0; k < table.cells.size(); ++k) {
    filled += table.cells(k) * period.law.nonzero_chance(table.rate(k));
  }
  const double live =
      std::min(observed, nonzeros / std::max(filled / std::max(observed, 1.0), 1e-12));
  return Eigen::Vector2d(live, observed - (1 - kMargin) * live);
}

std::optional<Change> watch_period(Watch& watch, const WatchedPeriod& period,
                                   const DetectorOptions& options) {
  const Index n = period.sizes.size();
  require_intact(
      n > 0 && period.next_sizes.size() == n && static_cast<Index>(period.parents.size()) == n,
      "its clusters do not match its births");
  const LogRatios ratios = log_ratios(period.sizes, period.parents);
  const Vector value = ratios.value + zero_padded(watch.offset, n - 1, 1);
  watch.offset = value - log_ratios(period.next_sizes, period.parents).value;
  const double correlation = update_correlation(watch.churn, period.memberships);
  return observe(watch.detector, {period.number, value, ratios.least_variance, correlation},
                 options);
}

}  // namespace latentblocks::stream
