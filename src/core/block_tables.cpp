#include "core/block_tables.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace latentblocks {
namespace {

void check_labelling(const Labelling& own, Periods periods, Side side) {
  const auto is_whole = [&](const Labels& labels) {
    return static_cast<int>(labels.size()) == periods.n_nodes(side) &&
           std::all_of(labels.begin(), labels.end(),
                       [&](int label) { return label >= 0 && label < own.clusters; });
  };
  if (static_cast<int>(own.labels.size()) != periods.size() ||
      !std::all_of(own.labels.begin(), own.labels.end(), is_whole)) {
    throw std::invalid_argument("the labels do not match the data");
  }
}

}  // namespace

// Calls visit(node, period, cluster, count, exposure), with the last two by opposite cluster.
template <class Visit>
void LabelledCounts::for_nodes(Side side, const Visit& visit) const {
  const Labelling& opposite = labelling_[other(side)];
  const Matrix& opposite_effect = effect_[other(side)];
  Vector count(opposite.clusters);
  Vector exposure(opposite.clusters);
  for (int t = 0; t < periods_.size(); ++t) {
    const Labels& labels = opposite.labels[t];
    Vector all = Vector::Zero(opposite.clusters);
    for (Index j = 0; j < opposite_effect.rows(); ++j) all[labels[j]] += opposite_effect(j, t);
    const PeriodSide& nodes = periods_[t].side[side];
    for (int i = 0; i < nodes.n_nodes; ++i) {
      count.setZero();
      exposure = all;
      for (int c = nodes.positive.start[i]; c < nodes.positive.start[i + 1]; ++c) {
        count[labels[nodes.positive.neighbour[c]]] += nodes.positive.count[c];
      }
      for (int c = nodes.unobserved.start[i]; c < nodes.unobserved.start[i + 1]; ++c) {
        const int j = nodes.unobserved.neighbour[c];
        exposure[labels[j]] -= opposite_effect(j, t);
      }
      exposure = exposure.cwiseMax(0) * effect_[side](i, t);
      visit(i, t, labelling_[side].labels[t][i], count, exposure);
    }
  }
}

LabelledCounts::LabelledCounts(Periods periods, BySide<Labelling> labelling, bool degree_corrected)
    : periods_(periods), labelling_(std::move(labelling)) {
  for (const Side side : kSides) {
    check_labelling(labelling_[side], periods, side);
    Matrix& effect = effect_[side] = Matrix::Ones(periods.n_nodes(side), periods.size());
    for (int t = 0; degree_corrected && t < periods.size(); ++t) {
      for (int i = 0; i < effect.rows(); ++i) effect(i, t) = periods[t].side[side].total(i);
      effect.col(t) /= std::sqrt(effect.col(t).sum() + 1e-300);
    }
  }
  const Matrix none = Matrix::Zero(labelling_[kRows].clusters, labelling_[kCols].clusters);
  blocks_ = {none, none};
  for_nodes(kRows, [&](int, int, int cluster, const Vector& count, const Vector& exposure) {
    blocks_.count.row(cluster) += count;
    blocks_.exposure.row(cluster) += exposure;
  });
}

Matrix LabelledCounts::typicality(Side side) const {
  const BlockTable table = blocks(side).transposed();
  const Eigen::ArrayXXd own = table.shrunk_rates();
  const Eigen::ArrayXd common =
      BlockTable{table.count.rowwise().sum(), table.exposure.rowwise().sum()}.shrunk_rates();
  const Matrix log_ratio = (own.colwise() / common).log();
  const Matrix excess = own.colwise() - common;
  Matrix evidence(periods_.n_nodes(side), periods_.size());
  Vector total = Vector::Zero(evidence.rows());
  for_nodes(side, [&](int i, int t, int cluster, const Vector& count, const Vector& exposure) {
    evidence(i, t) = count.dot(log_ratio.col(cluster)) - exposure.dot(excess.col(cluster));
    total[i] += count.sum();
  });
  return evidence.array().colwise() / (total.array() + total.mean() + 1e-300);
}

}  // namespace latentblocks
