#include "pooled/matrix.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/damaged.h"
#include "core/kernels.h"

namespace latentblocks::pooled {
namespace {

// Adds up value(period, list, cell) over the periods, for the cells of one list.
template <class Value>
CompressedCells pool_list(Periods periods, Side side, CompressedCells PeriodSide::*which,
                          const Value& value, const RunContext& context) {
  CompressedCells result{{0}, {}, {}};
  std::size_t most = 0;
  for (int t = 0; t < periods.size(); ++t) most += (periods[t].side[side].*which).neighbour.size();
  result.neighbour.reserve(most);
  result.count.reserve(most);
  std::vector<double> sum(periods.n_nodes(other(side)), 0);
  std::vector<int> next_profile(periods.size(), 0);
  for (int node = 0; node < periods.n_nodes(side); ++node) {
    context.check();
    for (int t = 0; t < periods.size(); ++t) {
      const PeriodSide& nodes = periods[t].side[side];
      const int profile = next_profile[t];
      if (profile == nodes.n_listed_nodes() || nodes.node_of_profile[profile] != node) continue;
      ++next_profile[t];
      const CompressedCells& list = nodes.*which;
      for (int c = list.start[profile]; c < list.start[profile + 1]; ++c) {
        const int neighbour = periods[t].side[other(side)].node_of_profile[list.neighbour[c]];
        if (sum[neighbour] == 0) result.neighbour.push_back(neighbour);
        sum[neighbour] += value(t, list, c);
      }
    }
    for (std::size_t c = result.count.size(); c < result.neighbour.size(); ++c) {
      result.count.push_back(std::exchange(sum[result.neighbour[c]], 0.0));
    }
    result.start.push_back(static_cast<int>(result.count.size()));
  }
  return result;
}

// Replaces the count of each cell of one list, on both sides, by change(row, col, count).
template <class Change>
void change_counts(PooledMatrix& matrix, CompressedCells PeriodSide::*which, const Change& change,
                   const RunContext& context) {
  context.parallel_for(2, [&](int side) {
    CompressedCells& list = matrix.cells.side[side].*which;
    for (int node = 0; node < matrix.n_nodes(kSides[side]); ++node) {
      context.check();
      for (int c = list.start[node]; c < list.start[node + 1]; ++c) {
        const int neighbour = list.neighbour[c];
        list.count[c] = side == kRows ? change(node, neighbour, list.count[c])
                                      : change(neighbour, node, list.count[c]);
      }
    }
  });
}

Vector line_sums(const CompressedCells& list) {
  Vector sums(list.start.size() - 1);
  for (Index i = 0; i < sums.size(); ++i) {
    const auto counts = list.count.begin();
    sums[i] = std::accumulate(counts + list.start[i], counts + list.start[i + 1], 0.0);
  }
  return sums;
}

// Sets the totals, and rescales the effects until they give those totals over the observed cells.
void fit_effects(PooledMatrix& matrix, const RunContext& context) {
  constexpr int kRounds = 8;
  constexpr double kLeastObserved = 1e-6;
  for (const Side side : kSides) matrix.total[side] = line_sums(matrix.counts(side));
  for (int round = 0; round < (matrix.cells.n_unobserved() > 0 ? kRounds : 1); ++round) {
    for (const Side side : kSides) {
      const Eigen::ArrayXd all = matrix.effect[side] * matrix.effect[other(side)].sum();
      const Eigen::ArrayXd observed = all - line_sums(matrix.cells.side[side].unobserved).array();
      const Vector factor =
          matrix.total[side].array() / observed.max(kLeastObserved * all).max(1e-300);
      matrix.effect[side].array() *= factor.array();
      const auto rescale = [&](int row, int col, double mean) {
        return mean * factor[side == kRows ? row : col];
      };
      change_counts(matrix, &PeriodSide::unobserved, rescale, context.with_threads(1));
    }
  }
}

// A count of a pair whose mean over all the periods is `mean`. A rare count of 1 stays 1.
class Damper {
 public:
  explicit Damper(double recurrence)
      : recurrence_(recurrence), unit_(recurrence * std::log1p(1 / recurrence)) {}

  double operator()(double count, double mean) const {
    const double scale = recurrence_ * (1 + mean);
    return scale * std::log1p(count / scale) / unit_;
  }

 private:
  double recurrence_;
  double unit_;
};

void damp_bursts(PooledMatrix& matrix, const RunContext& context) {
  const double all = matrix.total[kCols].sum();
  const Damper damper(matrix.recurrence);
  const auto damp = [&](int row, int col, double count) {
    const double in_row = matrix.total[kRows][row];
    const double in_col = matrix.total[kCols][col];
    // The cell is left out of its own mean, or a huge count would vouch for itself.
    const double elsewhere = 1 - (in_row + in_col - count) / all;
    const double left_out =
        elsewhere > 1e-12 ? (1 - count / in_row) * (1 - count / in_col) / elsewhere : 1;
    return damper(count, matrix.effect[kRows][row] * matrix.effect[kCols][col] * left_out);
  };
  change_counts(matrix, &PeriodSide::positive, damp, context);
}

double median_of_positive(const Vector& values) {
  std::vector<double> kept;
  std::copy_if(values.data(), values.data() + values.size(), std::back_inserter(kept),
               [](double value) { return value > 0; });
  if (kept.empty()) return 1;
  const auto middle = kept.begin() + static_cast<Offset>(kept.size() / 2);
  std::nth_element(kept.begin(), middle, kept.end());
  return *middle;
}

// The variance over the mean of the damped counts about their margins, with the most weight on rare
// cells. It needs no zeros, since x (x - 1 - m) has mean 0 under Poisson's law. 0 without counts.
double period_dispersion(const SparsePeriod& period, const PooledMatrix& matrix) {
  const Damper damper(matrix.recurrence);
  const Vector in_row = line_sums(period.side[kRows].positive);
  const Vector in_col = line_sums(period.side[kCols].positive);
  const double all = in_row.sum();
  const CompressedCells& cells = period.side[kRows].positive;
  double excess = 0;
  double weights = 0;
  for (Index i = 0; i < in_row.size(); ++i) {
    for (int c = cells.start[i]; c < cells.start[i + 1]; ++c) {
      const double mean = in_row[i] * in_col[cells.neighbour[c]] / all;
      const double count = damper(cells.count[c], matrix.n_periods * mean);
      const double weight = count / (1 + mean);
      excess += weight * (count - 1 - mean);
      weights += weight;
    }
  }
  return weights > 0 ? std::max(1.0, 1 + excess / weights) : 0;
}

void shorten_long_rows(PooledMatrix& matrix, const RunContext& context) {
  const Vector totals = line_sums(matrix.counts(kRows));
  const double median = median_of_positive(totals);
  const Vector factor = (median / totals.array().max(median)).sqrt();
  const auto shorten = [&](int row, int, double count) { return count * factor[row]; };
  change_counts(matrix, &PeriodSide::positive, shorten, context);
}

}  // namespace

CompressedCells pool_counts(Periods periods, Side side, double (*transform)(double),
                            const RunContext& context) {
  const auto value = [&](int, const CompressedCells& list, int c) {
    return transform(list.count[c]);
  };
  return pool_list(periods, side, &PeriodSide::positive, value, context);
}

PooledMatrix pool_periods(Periods periods, const RunContext& context) {
  // An unobserved cell hides the part of its pair that its period has of all the positive cells.
  Vector part(periods.size());
  for (int t = 0; t < periods.size(); ++t) part[t] = periods[t].n_positive() + 1;
  const double positive = part.sum() - periods.size();
  part /= part.sum();
  const auto hidden = [&](int t, const CompressedCells&, int) { return part[t]; };

  PooledMatrix matrix;
  matrix.n_periods = periods.size();
  context.parallel_for(2, [&](int index) {
    const Side side = kSides[index];
    PeriodSide& nodes = matrix.cells.side[side];
    nodes.n_nodes = periods.n_nodes(side);
    nodes.node_of_profile.resize(nodes.n_nodes);
    std::iota(nodes.node_of_profile.begin(), nodes.node_of_profile.end(), 0);
    nodes.positive = pool_counts(
        periods, side, [](double count) { return count; }, context);
    nodes.unobserved = pool_list(periods, side, &PeriodSide::unobserved, hidden, context);
    matrix.effect[side] = Vector::Ones(nodes.n_nodes);
  });
  fit_effects(matrix, context);
  matrix.recurrence = std::max(1.0, positive / std::max<double>(1, matrix.cells.n_positive()));
  if (periods.size() > 1) {
    Vector dispersions(periods.size());
    context.parallel_for(periods.size(),
                         [&](int t) { dispersions[t] = period_dispersion(periods[t], matrix); });
    matrix.dispersion = median_of_positive(dispersions);
  }
  matrix.plain_total = matrix.total[kRows].sum();
  return matrix;
}

void temper(PooledMatrix& matrix, const RunContext& context) {
  damp_bursts(matrix, context);
  if (matrix.n_periods == 1) {
    shorten_long_rows(matrix, context);
  } else {
    const auto deflate = [&](int, int, double count) { return count / matrix.dispersion; };
    change_counts(matrix, &PeriodSide::positive, deflate, context);
  }
  fit_effects(matrix, context);
}

bool is_dominated(const PooledMatrix& matrix) {
  return 3 * matrix.dispersion * matrix.total[kRows].sum() < matrix.plain_total;
}

void temper_like(const PooledMatrix& matrix, PooledMatrix& fresh, const RunContext& context) {
  require_intact(fresh.n_nodes(kCols) == matrix.n_nodes(kCols), "its columns are not the data's");
  fresh.effect = {fresh.total[kRows] / matrix.effect[kCols].sum(), matrix.effect[kCols]};
  fresh.total[kCols] += matrix.total[kCols];
  damp_bursts(fresh, context);
}

RowMatrix multiply(const PooledMatrix& matrix, Side side, const RowMatrix& dense,
                   const RunContext& context) {
  RowMatrix product(matrix.n_nodes(side), dense.cols());
  const std::vector<int> cuts = cut_profiles(matrix.cells.side[side]);
  context.parallel_for(static_cast<int>(cuts.size()) - 1, [&](int run) {
    vectorised([&] {
      for (int i = cuts[run]; i < cuts[run + 1]; ++i) {
        multiply_profile(matrix.counts(side), i, dense.data(), dense.cols(), &product(i, 0));
      }
    });
  });
  return product;
}

}  // namespace latentblocks::pooled
