#include "dynamics/trend.h"

#include <algorithm>
#include <cmath>

namespace latentblocks {
namespace {

constexpr double kMaxDamping = 0.95;

// How much of a step carries over into the next, on average: near 1 for a steady trend, and 0 for
// a series that jumps about, whose best forecast is its last value.
double momentum(const SmoothedSeries& series) {
  const int n = series.n_steps() - 1;
  if (n < 1) return 0;
  const RowMatrix pace = as_row(series.gaps).cwiseInverse().asDiagonal() * series.increments();
  const RowMatrix weighted = series.spline_counts.middleRows(1, n).cwiseProduct(pace.topRows(n));
  const double carried = weighted.cwiseProduct(pace.bottomRows(n)).sum();
  const double total = weighted.cwiseProduct(pace.topRows(n)).sum();
  // A short series cannot show that its trend lasts.
  const double limit = std::min(n / (n + 2.0), kMaxDamping);
  return total > 0 && std::isfinite(carried / total) ? std::clamp(carried / total, 0.0, limit) : 0;
}

}  // namespace

bool is_whole(const Trend& trend) {
  return !trend.last_state.empty() && as_row(trend.last_state).allFinite() &&
         std::isfinite(trend.last_time) && trend.time_unit > 0 && trend.damping >= 0 &&
         trend.damping <= kMaxDamping;
}

bool is_whole(const SplineEnd& end) {
  return is_whole(end.trend) && has_numbers(end.pace, end.trend.last_state.size());
}

Trend trend_of(const SmoothedSeries& series) {
  return {series.time_unit, series.time.back(), flatten(series.spline.bottomRows(1)),
          momentum(series)};
}

SplineEnd end_of(const SmoothedSeries& series) {
  if (series.n_steps() == 0) return {trend_of(series), std::vector<double>(series.counts.cols())};
  return {trend_of(series),
          flatten(series.increments().bottomRows(1) / std::max(series.gaps.back(), 1.0))};
}

Matrix forecast_trend(const Trend& trend, const std::function<Row(const Row&)>& pace,
                      const std::vector<double>& future_time) {
  // The path is always solved in steps of one time unit, until it has come to rest, so that a
  // forecast does not depend on which other times are asked for.
  std::vector<Row> path{as_row(trend.last_state)};
  const Row fastest = pace(path.back()).cwiseAbs();
  for (double kept = trend.damping; kept > 1e-6;) {
    const Row step = pace(path.back());
    if (!step.allFinite()) break;
    path.emplace_back(path.back() + kept * step.cwiseMin(fastest).cwiseMax(-fastest));
    kept *= trend.damping;
  }
  RowMatrix states(future_time.size(), trend.last_state.size());
  const std::size_t last = path.size() - 1;
  for (std::size_t i = 0; i < future_time.size(); ++i) {
    const double ahead = (future_time[i] - trend.last_time) / trend.time_unit;
    const double position = ahead > 0 ? std::min(ahead, static_cast<double>(last)) : 0;
    const auto before = static_cast<std::size_t>(position);
    states.row(i) =
        path[before] + (position - before) * (path[std::min(before + 1, last)] - path[before]);
  }
  return shares_from_logits(states);
}

Matrix forecast_spline(const SplineEnd& end, const std::vector<double>& future_time) {
  return forecast_trend(
      end.trend, [&end](const Row&) -> Row { return as_row(end.pace); }, future_time);
}

}  // namespace latentblocks
