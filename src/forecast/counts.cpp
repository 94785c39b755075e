#include "forecast/counts.h"

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <limits>

#include "laws/negative_binomial.h"

namespace latentblocks::forecast {
namespace {

Forecast blank_forecast(Index horizon, Index n_series) {
  const Matrix zeros = Matrix::Zero(horizon, n_series);
  return {zeros, zeros, zeros};
}

Forecast forecast_each_block(const Matrix& past, const Forecast& total, const Request& request,
                             const RunContext& context) {
  Forecast blocks = blank_forecast(request.horizon, past.cols());
  context.parallel_for(static_cast<int>(past.cols()), [&](int block) {
    const Forecast own = forecast_series(past.col(block), request);
    blocks.value.col(block) = own.value;
    blocks.lower.col(block) = own.lower;
    blocks.upper.col(block) = own.upper;
  });
  // A block that is mostly empty has a median of 0, so each gets a trace of its past mean.
  const Vector mean = past.array().isNaN().select(0.0, past).colwise().mean();
  for (Index h = 0; h < request.horizon; ++h) {
    const Vector part = blocks.value.row(h).transpose() + 1e-6 * mean;
    if (part.sum() > 0) blocks.value.row(h) = part * (total.value(h) / part.sum());
  }
  blocks.lower = (blocks.lower.array() > blocks.value.array()).select(blocks.value, blocks.lower);
  blocks.upper = (blocks.upper.array() < blocks.value.array()).select(blocks.value, blocks.upper);
  return blocks;
}

// The recent counts, weighted by their age, and how the blocks would share them out.
class RecentCells {
 public:
  RecentCells(const History& history, const Matrix& past_blocks, int season)
      : counts_(history.n_nodes[kRows], history.n_nodes[kCols]) {
    const CellList& cells = history.cells;
    const double memory = std::max(2.0 * season, 12.0);
    Vector weight(history.totals.size());
    for (Index t = 0; t < weight.size(); ++t) {
      weight[t] = std::exp(std::max((t + 1 - weight.size()) / memory, -100.0));
    }
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(cells.size);
    for (const Side side : kSides) {
      parts_[side] = Matrix::Zero(history.n_nodes[side], history.n_clusters[side]);
    }
    double repeats = 0, own_pairs = 0;
    for (std::size_t c = 0; c < cells.size; ++c) {
      const double w = weight[cells.period[c] - 1];
      const double count = cells.count[c];
      entries.emplace_back(cells.node[kRows][c] - 1, cells.node[kCols][c] - 1, w * count);
      for (const Side side : kSides) {
        parts_[side](cells.node[side][c] - 1, history.cluster[side][c]) += w * count;
      }
      repeats += w * w * count;
      own_pairs += w * w * count * (count - 1);
    }
    counts_.setFromTriplets(entries.begin(), entries.end());
    for (Matrix& parts : parts_) {
      parts *= parts.colwise().sum().cwiseMax(1e-300).cwiseInverse().asDiagonal();
    }
    const Matrix known = past_blocks.array().isNaN().select(0.0, past_blocks);
    blocks_ = as_table(weight.transpose() * known);
    estimate_spreads(weight.cwiseProduct(known.rowwise().sum()), repeats, own_pairs);
  }

  // Row clusters x column clusters, from one period of block_totals().
  Matrix as_table(const Eigen::RowVectorXd& blocks) const {
    return Eigen::Map<const Matrix>(blocks.data(), parts_[kRows].cols(), parts_[kCols].cols());
  }

  // A cell's part of a table of blocks.
  double part_of(const Matrix& blocks, int row, int col) const {
    return (parts_[kRows].row(row) * blocks).dot(parts_[kCols].row(col));
  }

  struct Excess {
    double factor;    // The posterior mean of the cell's rate over the one that its blocks give.
    double variance;  // Of a period's rate around that, relative to its square.
  };

  Excess excess(int row, int col) const {
    const double seen = shape_ + counts_.coeff(row, col);
    return {seen / (shape_ + part_of(blocks_, row, col)), (1 + 1 / seen) * (1 + unrest_) - 1};
  }

 private:
  // Both spreads come from the chance that two events fall in one cell: in different periods,
  // against what the blocks expect, and in the same period, against that. `totals` are weighted.
  void estimate_spreads(const Vector& totals, double repeats, double own_pairs) {
    const auto gram = [&](Side side) -> Matrix { return parts_[side].transpose() * parts_[side]; };
    const double all = totals.sum() * totals.sum();
    const double same_period = totals.squaredNorm();
    const double pairs = counts_.squaredNorm() - repeats;
    const double of_blocks =
        (gram(kRows) * blocks_ * gram(kCols)).cwiseProduct(blocks_).sum() / all;
    const bool has_several = all > 1.001 * same_period;
    const double apart = has_several ? (pairs - own_pairs) / (all - same_period) : pairs / all;
    if (apart > of_blocks) shape_ = std::clamp(of_blocks / (apart - of_blocks), 0.05, shape_);
    if (apart > 0) unrest_ = std::max(own_pairs / same_period / apart - 1, 0.0);
  }

  Eigen::SparseMatrix<double> counts_;
  BySide<Matrix> parts_;  // Nodes x clusters: each node's part of a cluster's counts.
  Matrix blocks_;
  double shape_ = 1e4;  // Of the Gamma law, with mean 1, of a cell's lasting excess.
  double unrest_ = 0;   // The relative variance of a cell's part of the total, among periods.
};

// The least count that is exceeded with at most this `chance`.
double upper_point(const NegativeBinomial& law, double mean, double chance) {
  const auto is_exceeded = [&](double x) { return law.log_tail(x + 1, mean) > std::log(chance); };
  if (!(mean > 0) || !is_exceeded(0)) return 0;
  double below = 0;
  double above = std::ceil(mean);
  while (above < 1e15 && is_exceeded(above)) {
    below = above;
    above *= 2;
  }
  while (above - below > std::max(1.0, 1e-12 * above)) {
    const double middle = std::floor((below + above) / 2);
    (is_exceeded(middle) ? below : above) = middle;
  }
  return above;
}

}  // namespace

Matrix block_totals(const History& history) {
  const int n_row_clusters = history.n_clusters[kRows];
  Matrix totals =
      Matrix::Zero(history.totals.size(), Index{n_row_clusters} * history.n_clusters[kCols]);
  for (std::size_t c = 0; c < history.cells.size; ++c) {
    const int block = history.cluster[kRows][c] + n_row_clusters * history.cluster[kCols][c];
    totals(history.cells.period[c] - 1, block) += history.cells.count[c];
  }
  for (Index t = 0; t < totals.rows(); ++t) {
    if (std::isnan(history.totals[t]) || totals.row(t).sum() < history.totals[t] / 2) {
      totals.row(t).setConstant(std::numeric_limits<double>::quiet_NaN());
    }
  }
  return totals;
}

Forecast forecast_blocks(const History& history, const Request& request,
                         const RunContext& context) {
  return forecast_each_block(block_totals(history), forecast_series(history.totals, request),
                             request, context);
}

Forecast forecast_cells(const History& history, const BySide<std::vector<int>>& wanted,
                        const Request& request, const RunContext& context) {
  const Matrix past = block_totals(history);
  const Forecast total = forecast_series(history.totals, request);
  const Forecast blocks = forecast_each_block(past, total, request, context);
  const Vector total_error = log_errors(total, request.level);
  const RecentCells recent(history, past, request.season);
  const double tail = (1 - request.level) / 2;
  Forecast cells = blank_forecast(request.horizon, static_cast<Index>(wanted[kRows].size()));
  std::vector<RecentCells::Excess> excess(wanted[kRows].size());
  for (std::size_t c = 0; c < excess.size(); ++c) {
    context.check();
    excess[c] = recent.excess(wanted[kRows][c], wanted[kCols][c]);
  }
  context.parallel_for(request.horizon, [&](int h) {
    const Matrix table = recent.as_table(blocks.value.row(h));
    const double common = std::exp(std::min(total_error[h] * total_error[h], 10.0));
    for (Index c = 0; c < cells.value.cols(); ++c) {
      context.check();
      const double mean =
          excess[c].factor * recent.part_of(table, wanted[kRows][c], wanted[kCols][c]);
      cells.value(h, c) = mean;
      if (std::isnan(total_error[h])) {
        cells.lower(h, c) = cells.upper(h, c) = total_error[h];
        continue;
      }
      const NegativeBinomial law{{1 / ((1 + excess[c].variance) * common - 1 + 1e-5)}};
      cells.lower(h, c) = std::min(upper_point(law, mean, 1 - tail), mean);
      cells.upper(h, c) = std::max(upper_point(law, mean, tail), mean);
    }
  });
  return cells;
}

}  // namespace latentblocks::forecast
