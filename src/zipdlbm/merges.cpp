// The moves of moves.h that join, remove or renumber clusters.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/merge_tree.h"
#include "zipdlbm/memberships.h"
#include "zipdlbm/moves.h"

namespace latentblocks::zipdlbm {
namespace {

// For each pair, the entropy that a merge removes from the nodes that hesitate between the two.
Matrix shared_entropy(const Engine& engine, const SideState& own, Side side) {
  Matrix entropy = Matrix::Zero(own.clusters(), own.clusters());
  for (int t = 0; t < engine.periods().size(); ++t) {
    engine.context().check();
    const PeriodSide& nodes = engine.periods()[t].side[side];
    for (int profile = 0; profile < nodes.n_profiles(); ++profile) {
      add_shared_entropy(&own.posterior[t](profile, 0), nodes.weight(profile), entropy);
    }
  }
  return entropy;
}

Vector cluster_ranks(const Engine& engine, const State& state, Side side) {
  const SideState& own = state.side[side];
  if (!engine.model().effects->absorbs_volume()) {
    const Matrix& intensity = state.parameters.intensity;
    const Vector opposite = state.side[other(side)].totals.sizes.colwise().sum();
    return (side == kRows ? intensity : Matrix(intensity.transpose())).lazyProduct(opposite);
  }
  Vector volume = Vector::Zero(own.clusters());
  for (int t = 0; t < state.n_periods(); ++t) {
    const PeriodSide& nodes = engine.periods()[t].side[side];
    for (int profile = 0; profile < nodes.n_profiles(); ++profile)
      volume[own.label(t, profile)] += nodes.total(profile);
  }
  return volume;
}

}  // namespace

std::vector<MergeProposal> propose_merges(const Engine& engine, const State& state, Side side,
                                          bool for_icl) {
  const SideState& own = state.side[side];
  const BlockEvidence evidence = engine.likelihood(state).evidence(state.parameters);
  BlockTable blocks{evidence.count, evidence.exposure};
  if (side == kCols) blocks = blocks.transposed();
  const int n = own.clusters();
  const Matrix entropy = for_icl ? Matrix(Matrix::Zero(n, n)) : shared_entropy(engine, own, side);
  const Matrix drawn = drawn_counts(own);
  std::vector<MergeProposal> merges;
  for (int b = 1; b < n; ++b) {
    for (int a = 0; a < b; ++a) {
      double gain = -entropy(a, b) * (1 - own.persistence);
      for (Index t = 0; t < drawn.rows(); ++t) gain += mixing_entropy(drawn(t, a), drawn(t, b));
      merges.push_back({a, b, gain - blocks.pooling_loss(a, b)});
    }
  }
  return merges;
}

State apply_merge(const State& state, Side side, const MergeProposal& merge) {
  std::vector<int> target(state.side[side].clusters());
  for (int q = 0; q < static_cast<int>(target.size()); ++q)
    target[q] = q > merge.removed ? q - 1 : q;
  target[merge.removed] = merge.kept;
  return relabel(state, side, target);
}

bool drop_unused(State& state) {
  bool dropped = false;
  for (const Side side : kSides) {
    const SideState& own = state.side[side];
    std::vector<int> target(own.clusters(), -1);
    for (int t = 0; t < state.n_periods(); ++t) {
      for (Index profile = 0; profile < own.posterior[t].rows(); ++profile)
        target[own.label(t, profile)] = 0;
    }
    int used = 0;
    for (int& number : target) number = number < 0 ? -1 : used++;
    if (used == own.clusters() || used == 0) continue;
    state = relabel(state, side, target);
    dropped = true;
  }
  return dropped;
}

State sort_clusters(const Engine& engine, const State& state, BySide<bool> sides) {
  BySide<std::vector<int>> target;
  for (const Side side : kSides) {
    const Vector rank = cluster_ranks(engine, state, side);
    std::vector<int> order(rank.size());
    std::iota(order.begin(), order.end(), 0);
    const auto is_before = [&](int a, int b) { return rank[a] > rank[b]; };
    if (sides[side]) std::stable_sort(order.begin(), order.end(), is_before);
    target[side].resize(order.size());
    for (int k = 0; k < static_cast<int>(order.size()); ++k) target[side][order[k]] = k;
  }
  State sorted = relabel(relabel(state, kRows, target[kRows]), kCols, target[kCols]);
  sorted.trace = state.trace;
  return sorted;
}

}  // namespace latentblocks::zipdlbm
