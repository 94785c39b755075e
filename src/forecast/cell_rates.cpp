#include "forecast/cell_rates.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace latentblocks::forecast {
namespace {

// The shape of a Gamma law with mean 1, whose variance is the ratio of these two sums of squares.
double shape_of(double misses, double means) {
  return misses > 1e-6 * means ? std::max(means / misses, 0.05) : 1e6;
}

}  // namespace

History with_usual_clusters(History history) {
  const CellList& cells = history.cells;
  for (const Side side : kSides) {
    Labels& cluster = history.cluster[side];
    RowMatrix held = RowMatrix::Zero(history.n_nodes[side], history.n_clusters[side]);
    for (std::size_t c = 0; c < cells.size; ++c)
      held(cells.node[side][c] - 1, cluster[c]) += cells.count[c];
    Labels usual(held.rows());
    for (Index node = 0; node < held.rows(); ++node) held.row(node).maxCoeff(&usual[node]);
    for (std::size_t c = 0; c < cells.size; ++c) cluster[c] = usual[cells.node[side][c] - 1];
  }
  return history;
}

CellRates::CellRates(const History& history, const Matrix& past_blocks, int season)
    : history_(history),
      past_blocks_(past_blocks.array().isNaN().select(0.0, past_blocks)),
      season_(season),
      weight_(history.totals.size()) {
  const double memory = std::max(2.0 * season, 12.0);
  for (Index t = 0; t < weight_.size(); ++t) {
    weight_[t] = std::exp((t + 1 - weight_.size()) / memory);
  }
  const CellList& cells = history.cells;
  BySide<Vector> squares;  // For each cluster, of its nodes' parts.
  for (const Side side : kSides) {
    Labels& cluster = cluster_[side] = Labels(history.n_nodes[side], 0);
    Vector& part = part_[side] = Vector::Zero(history.n_nodes[side]);
    Vector totals = Vector::Constant(history.n_clusters[side], 1e-300);
    for (std::size_t c = 0; c < cells.size; ++c) {
      const int node = cells.node[side][c] - 1;
      const double count = weight_[cells.period[c] - 1] * cells.count[c];
      cluster[node] = history.cluster[side][c];
      part[node] += count;
      totals[cluster[node]] += count;
    }
    squares[side] = Vector::Zero(totals.size());
    for (Index node = 0; node < part.size(); ++node) {
      part[node] /= totals[cluster[node]];
      squares[side][cluster[node]] += part[node] * part[node];
    }
  }
  all_ = tally(weight_);
  const Eigen::Map<const Matrix> table(all_.blocks.data(), squares[kRows].size(),
                                       squares[kCols].size());
  const double explained = squares[kRows].dot(table.cwiseAbs2() * squares[kCols]);
  all_.shape = shape_of(all_.apart - explained, explained);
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
  result.has_several = all_pairs > 1.001 * within;
  result.apart = result.together = (squares - selves) * all_pairs / within;
  if (result.has_several) {
    result.apart = (result.cells.squaredNorm() - squares) * all_pairs / (all_pairs - within);
  }
  return result;
}

CellRates::Tally CellRates::same_phase(int ahead) const {
  if (season_ == 1) return {};
  Vector weight = weight_;
  for (Index t = 0; t < weight.size(); ++t) {
    if ((weight.size() - 1 + ahead - t) % season_ != 0) weight[t] = 0;
  }
  Tally result = tally(weight);
  double means = 0, products = 0;
  for (int col = 0; col < all_.cells.outerSize(); ++col) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry(all_.cells, col); entry; ++entry) {
      const BySide<int> cell{entry.index(), col};
      const double mean = refine({1, 0}, cell, all_).factor * part_of(result.blocks, cell);
      means += mean * mean;
      products += mean * result.cells.coeff(cell[kRows], cell[kCols]);
    }
  }
  // The means rest in part on these very counts, whose noise they so share.
  const double own_part = result.blocks.sum() / std::max(all_.blocks.sum(), 1e-300);
  const double noise = result.cells.squaredNorm() - result.apart;
  result.shape = shape_of(result.apart - 2 * products + means + own_part * noise, means);
  return result;
}

CellRates::Excess CellRates::refine(Excess known, BySide<int> cell, const Tally& counts) const {
  const double seen = counts.shape + counts.cells.coeff(cell[kRows], cell[kCols]);
  return {known.factor * seen / (counts.shape + known.factor * part_of(counts.blocks, cell)),
          known.variance + 1 / seen};
}

CellRates::Excess CellRates::excess(BySide<int> cell, const Tally& same_phase) const {
  Excess result = refine({1, 0}, cell, all_);
  if (same_phase.has_several) result = refine(result, cell, same_phase);
  const Tally& nearest = same_phase.has_several ? same_phase : all_;
  const double unrest = nearest.apart > 0 ? std::max(nearest.together / nearest.apart, 1.0) : 1;
  result.variance = (1 + result.variance) * unrest - 1;
  return result;
}

double CellRates::part_of(const Eigen::RowVectorXd& blocks, BySide<int> cell) const {
  const auto [row, col] = cell;
  return part_[kRows][row] * part_[kCols][col] *
         blocks[cluster_[kRows][row] + history_.n_clusters[kRows] * cluster_[kCols][col]];
}

}  // namespace latentblocks::forecast
