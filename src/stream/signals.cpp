#include "stream/signals.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "laws/count_law.h"
#include "laws/zero_inflation.h"

namespace latentblocks::stream {
namespace {

constexpr int kStrengths = 7;
constexpr int kDispersions = 10;
constexpr double kDispersionStep = 2.25;
constexpr std::size_t kSample = 500;  // Cells of one period that go into the calibration.
constexpr double kMemory = 0.9;       // The weight that it keeps from one period to the next.
constexpr double kWorstFit = -15;     // So that a true signal cannot widen the law much.
constexpr double kLeastIntensity = 1e-6;

Spread spread_at(Index k) {
  return {0.25 * std::pow(3.0, static_cast<int>(k % kStrengths)),
          0.1 * std::pow(kDispersionStep, static_cast<int>(k / kStrengths))};
}

struct CellLaw {
  double activity;  // The probability that the cell is not an inflated zero.
  double mean;      // If it is not.
  CountLaw counts;
};

CellLaw cell_law(const CellRecord& cell, double sparsity, const Spread& spread) {
  const ZeroInflation inflation(sparsity);
  const double law_zero = std::exp(-std::min(cell.intensity, 500.0));
  const double active = cell.earlier_positive + cell.earlier_zero * inflation.live(law_zero);
  const double shape = spread.strength + cell.earlier_total;
  const double mean = cell.intensity * shape / (spread.strength + cell.intensity * active);
  // The squared coefficient of variation of a product of two independent gamma factors.
  const double variation = (1 + 1 / shape) * (1 + 1 / spread.dispersion) - 1;
  const double periods = cell.earlier_positive + cell.earlier_zero;
  return {(spread.strength * (1 - sparsity) + active) / (spread.strength + periods), mean,
          CountLaw(NegativeBinomial{{1 / variation}})};
}

std::pair<std::size_t, std::size_t> period_range(const CellList& cells, int period) {
  const auto range = std::equal_range(cells.period, cells.period + cells.size, period);
  return {range.first - cells.period, range.second - cells.period};
}

// A period without any count says nothing of a cell, nor does one before its nodes joined.
void add_earlier_period(std::vector<CellRecord>& records, const CellList& cells, int period,
                        BySide<int> shape) {
  auto [next, end] = period_range(cells, period);
  if (std::none_of(cells.count + next, cells.count + end, [](double x) { return x > 0; })) return;
  const auto place = [&](std::size_t k) {
    return std::pair(cells.node[kCols][k], cells.node[kRows][k]);
  };
  for (CellRecord& record : records) {
    const auto wanted = place(record.index);
    if (wanted.first > shape[kCols] || wanted.second > shape[kRows]) continue;
    while (next < end && place(next) < wanted) ++next;
    if (next == end || place(next) != wanted) {
      ++record.earlier_zero;
    } else if (!std::isnan(cells.count[next])) {
      ++record.earlier_positive;
      record.earlier_total += cells.count[next];
    }
  }
}

}  // namespace

Spread best_spread(const Calibration& calibration) {
  Index best = 0;
  if (calibration.size() > 0) calibration.maxCoeff(&best);
  Spread spread = spread_at(best);
  // Far tails turn on the dispersion, so a parabola places it between the points of the grid.
  if (best >= kStrengths && best + kStrengths < calibration.size()) {
    const double below = calibration[best] - calibration[best - kStrengths];
    const double above = calibration[best] - calibration[best + kStrengths];
    spread.dispersion *= std::pow(kDispersionStep, (below - above) / (2 * (below + above) + 1e-9));
  }
  return spread;
}

std::vector<CellRecord> cell_records(const CellList& cells, const std::vector<BySide<int>>& shapes,
                                     int first, int period, const CellForecast& cell_forecast) {
  const RowMatrix rows = cell_forecast.weight[kRows] * cell_forecast.intensity;
  const RowMatrix cols = cell_forecast.weight[kCols];
  const auto [begin, end] = period_range(cells, period);
  std::vector<CellRecord> records;
  records.reserve(end - begin);
  for (std::size_t k = begin; k < end; ++k) {
    if (std::isnan(cells.count[k])) continue;
    const Index row = std::clamp<Index>(cells.node[kRows][k], 1, rows.rows()) - 1;
    const Index col = std::clamp<Index>(cells.node[kCols][k], 1, cols.rows()) - 1;
    const double intensity = rows.row(row).dot(cols.row(col));
    records.push_back({k, cells.count[k], std::max(intensity, kLeastIntensity)});
  }
  for (int earlier = first; earlier < period; ++earlier) {
    add_earlier_period(records, cells, earlier, shapes.at(earlier - 1));
  }
  return records;
}

// The likelihood is that of a count given that it is not zero, which needs no zero cell.
void calibrate(Calibration& calibration, const std::vector<CellRecord>& records, double sparsity) {
  if (records.empty()) return;
  if (calibration.size() != static_cast<Index>(kStrengths) * kDispersions) {
    calibration = Vector::Zero(static_cast<Index>(kStrengths) * kDispersions);
  }
  const std::size_t n = std::min(records.size(), kSample);
  for (Index k = 0; k < calibration.size(); ++k) {
    const Spread spread = spread_at(k);
    double sum = 0;
    for (std::size_t pick = 0; pick < n; ++pick) {
      const CellRecord& cell = records[pick * records.size() / n];
      const CellLaw law = cell_law(cell, sparsity, spread);
      const double positive = std::log(law.counts.nonzero_chance(law.mean));
      sum += std::max(law.counts.log_density(cell.count, law.mean) - positive, kWorstFit);
    }
    calibration[k] = kMemory * calibration[k] + sum;
  }
}

std::vector<Signal> find_signals(const std::vector<CellRecord>& records, double sparsity,
                                 const Spread& spread, double min_count, double min_score) {
  const double ten = std::log(10.0);
  std::vector<Signal> signals;
  for (const CellRecord& cell : records) {
    if (cell.count < min_count) continue;
    const CellLaw law = cell_law(cell, sparsity, spread);
    if (cell.count <= law.mean) continue;
    // The count's own probability is cheaper than the tail, and bounds it from below.
    const double log_activity = std::log(law.activity);
    if (log_activity + law.counts.log_density(cell.count, law.mean) > -min_score * ten) continue;
    const double score = -(log_activity + law.counts.log_tail(cell.count, law.mean)) / ten;
    if (score >= min_score) signals.push_back({cell.index, law.activity * law.mean, score});
  }
  return signals;
}

}  // namespace latentblocks::stream
