#include "forecast/cell_rates.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace latentblocks::forecast {
namespace {

// The shape of a Gamma law with mean 1 and this mean square.
double shape_of(double mean_square) { return 1 / std::clamp(mean_square - 1, 1e-6, 20.0); }

}  // namespace

CellRates::CellRates(const History& history, const Matrix& past_blocks, int season)
    : history_(history),
      past_blocks_(past_blocks.array().isNaN().select(0.0, past_blocks)),
      season_(season),
      weight_(history.totals.size()) {
  const double memory = std::max(3.0 * season, 12.0);
  for (Index t = 0; t < weight_.size(); ++t)
    weight_[t] = std::exp((t + 1 - weight_.size()) / memory);
  const CellList& cells = history.cells;
  for (const Side side : kSides) {
    Matrix& parts = parts_[side] = Matrix::Zero(history.n_nodes[side], history.n_clusters[side]);
    for (std::size_t c = 0; c < cells.size; ++c) {
      parts(cells.node[side][c] - 1, history.cluster[side][c]) +=
          weight_[cells.period[c] - 1] * cells.count[c];
    }
    const Vector totals = parts.colwise().sum().cwiseMax(1e-300);
    parts *= totals.cwiseInverse().asDiagonal();
    grams_[side] = parts.transpose() * parts;
  }
  all_ = tally(weight_);
}

CellRates::Tally CellRates::tally(const Vector& weight) const {
  const CellList& cells = history_.cells;
  std::vector<Eigen::Triplet<double>> entries;
  double selves = 0;   // The pairs of an event with itself.
  double squares = 0;  // Those within a period, which include them.
  for (std::size_t c = 0; c < cells.size; ++c) {
    const double w = weight[cells.period[c] - 1];
    if (w == 0) continue;
    entries.emplace_back(cells.node[kRows][c] - 1, cells.node[kCols][c] - 1, w * cells.count[c]);
    selves += w * w * cells.count[c];
    squares += std::pow(w * cells.count[c], 2);
  }
  Tally result{{history_.n_nodes[kRows], history_.n_nodes[kCols]},
               weight.transpose() * past_blocks_};
  result.cells.setFromTriplets(entries.begin(), entries.end());

  const Vector totals = weight.cwiseProduct(past_blocks_.rowwise().sum());
  const double all_pairs = std::pow(totals.sum(), 2);
  const double within = totals.squaredNorm();
  if (all_pairs == 0) return result;
  const auto table = as_table(result.blocks);
  const double explained =
      (grams_[kRows] * table * grams_[kCols]).cwiseProduct(table).sum() / all_pairs;
  result.has_several = all_pairs > 1.001 * within;
  result.apart = result.together = (squares - selves) / within / explained;
  if (result.has_several) {
    result.apart = (result.cells.squaredNorm() - squares) / (all_pairs - within) / explained;
  }
  return result;
}

CellRates::Tally CellRates::same_phase(int ahead) const {
  if (season_ == 1) return {};
  Vector weight = weight_;
  for (Index t = 0; t < weight.size(); ++t) {
    if ((weight.size() - 1 + ahead - t) % season_ != 0) weight[t] = 0;
  }
  return tally(weight);
}

CellRates::Excess CellRates::excess(BySide<int> cell, const Tally& same_phase) const {
  Excess result{1, 0};
  double known = 1;  // The mean square of the excess that is accounted for.
  double together = 1;
  for (const Tally* level : {&all_, &same_phase}) {
    if (level == &same_phase && !level->has_several) break;
    const double shape = shape_of(level->apart / known);
    const double seen = shape + level->cells.coeff(cell[kRows], cell[kCols]);
    result.factor *= seen / (shape + result.factor * part_of(level->blocks, cell));
    result.variance += 1 / seen;
    known = std::max(known, level->apart);
    together = level->together;
  }
  result.variance = (1 + result.variance) * std::max(together / known, 1.0) - 1;
  return result;
}

Eigen::Map<const Matrix> CellRates::as_table(const Eigen::RowVectorXd& blocks) const {
  return {blocks.data(), history_.n_clusters[kRows], history_.n_clusters[kCols]};
}

double CellRates::part_of(const Eigen::RowVectorXd& blocks, BySide<int> cell) const {
  return (parts_[kRows].row(cell[kRows]) * as_table(blocks)).dot(parts_[kCols].row(cell[kCols]));
}

}  // namespace latentblocks::forecast
