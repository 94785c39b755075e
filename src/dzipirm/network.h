// A count network over time, as the sampler reads it.
#pragma once

#include <cstddef>
#include <vector>

#include "core/side.h"
#include "core/sparse_period.h"
#include "dzipirm/effect_levels.h"

namespace latentblocks::dzipirm {

enum class NetworkKind { kDirected, kUndirected, kBipartite };

// A "mode" is a set of nodes with clusters of its own. A one-mode network has only kRows.
struct Network {
  NetworkKind kind = NetworkKind::kDirected;
  // A one-mode network has no diagonal here, and an undirected one has each pair both ways.
  std::vector<SparsePeriod> periods;
  // The diagonal, nodes x periods, with NaN where unobserved. Empty if it is not modelled.
  std::vector<double> loops;
  EffectLevels levels;
  // The mean of each effect's prior, nodes x periods. Empty if there is one level.
  BySide<std::vector<int>> expected_levels;

  bool one_mode() const { return kind != NetworkKind::kBipartite; }
  bool undirected() const { return kind == NetworkKind::kUndirected; }
  int n_modes() const { return one_mode() ? 1 : 2; }
  int n_periods() const { return static_cast<int>(periods.size()); }
  int n_nodes(Side side) const { return periods.front().side[side].n_nodes; }
  Side mode_of(Side side) const { return one_mode() ? kRows : side; }
  // Whether the nodes of `mode` find cells of theirs on `side`, each cell on one side only.
  bool reads(Side mode, Side side) const { return kind == NetworkKind::kDirected || side == mode; }
  int expected_level(Side side, int period, int node) const {
    return expected_levels[side][static_cast<std::size_t>(period) * n_nodes(side) + node];
  }
  double loop(int period, int node) const {
    return loops[static_cast<std::size_t>(period) * n_nodes(kRows) + node];
  }
};

}  // namespace latentblocks::dzipirm
