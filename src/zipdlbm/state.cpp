#include "zipdlbm/state.h"

#include <algorithm>
#include <iterator>

#include "core/simd.h"

namespace latentblocks::zipdlbm {
namespace {

template <class Dense>
Dense stacked(const Dense& top, const Dense& bottom) {
  if (top.rows() == 0) return bottom;
  Dense result(top.rows() + bottom.rows(), bottom.cols());
  result << top, bottom;
  return result;
}

template <class T>
void move_to_end(std::vector<T>& items, std::vector<T>& later) {
  std::move(later.begin(), later.end(), std::back_inserter(items));
}

// Adds column q of `shares` to column target[q], and makes each row sum to 1 again.
template <class Dense>
Dense regroup(const Dense& shares, const std::vector<int>& target, int clusters, int width) {
  Dense result = Dense::Zero(shares.rows(), width);
  for (Index i = 0; i < shares.rows(); ++i) {
    for (std::size_t q = 0; q < target.size(); ++q) {
      if (target[q] >= 0) result(i, target[q]) += shares(i, static_cast<Index>(q));
    }
    result.row(i).head(clusters) /= result.row(i).head(clusters).sum();
  }
  return result;
}

}  // namespace

int SideState::label(int period, Index profile) const {
  const double* probability = &posterior[period](profile, 0);
  return static_cast<int>(std::max_element(probability, probability + clusters()) - probability);
}

State relabel(const State& state, Side side, const std::vector<int>& target) {
  const int clusters = *std::max_element(target.begin(), target.end()) + 1;
  const SideState& old = state.side[side];
  State result;
  result.side[other(side)] = state.side[other(side)];
  SideState& nodes = result.side[side];
  for (const RowMatrix& posterior : old.posterior) {
    nodes.posterior.push_back(regroup(posterior, target, clusters, padded(clusters)));
  }
  nodes.prior = regroup(old.prior, target, clusters, clusters);
  nodes.persistence = old.persistence;
  nodes.effects = old.effects;

  // A merged cluster starts from the mean intensities of its parts.
  Matrix mixing = Matrix::Zero(clusters, old.clusters());
  for (int q = 0; q < old.clusters(); ++q) {
    if (target[q] >= 0) mixing(target[q], q) = old.totals.sizes.col(q).sum() + 1e-12;
  }
  for (int q = 0; q < clusters; ++q) mixing.row(q) /= mixing.row(q).sum();
  result.parameters = state.parameters;
  const Matrix& intensity = state.parameters.intensity;
  result.parameters.intensity = side == kRows ? Matrix(mixing.lazyProduct(intensity))
                                              : Matrix(intensity.lazyProduct(mixing.transpose()));
  return result;
}

State slice_periods(const State& state, int first, int n) {
  State result;
  result.parameters = state.parameters;
  result.parameters.sparsity = state.parameters.sparsity.segment(first, n);
  for (const Side side : kSides) {
    const SideState& all = state.side[side];
    SideState& nodes = result.side[side];
    nodes.posterior.assign(all.posterior.begin() + first, all.posterior.begin() + first + n);
    nodes.prior = all.prior.middleRows(first, n);
    nodes.persistence = all.persistence;
    nodes.effects.shape = all.effects.shape;
    if (all.effects.effect.empty() || n == 0) continue;
    const auto effects = all.effects.effect.begin() + first;
    nodes.effects.effect.assign(effects, effects + n);
    nodes.effects.level = all.effects.level.head(nodes.effects.effect.back().size());
  }
  return result;
}

void append_periods(State& state, State later) {
  later.parameters.sparsity = stacked(state.parameters.sparsity, later.parameters.sparsity);
  state.parameters = later.parameters;
  for (const Side side : kSides) {
    SideState& nodes = state.side[side];
    SideState& added = later.side[side];
    move_to_end(nodes.posterior, added.posterior);
    move_to_end(nodes.effects.effect, added.effects.effect);
    nodes.prior = stacked(nodes.prior, added.prior);
    nodes.persistence = added.persistence;
    nodes.effects.level = added.effects.level;
    nodes.effects.shape = added.effects.shape;
  }
  state.touch();
}

}  // namespace latentblocks::zipdlbm
