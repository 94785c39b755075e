// Everything that one chain samples.
#pragma once

#include <vector>

#include "dzipirm/blocks.h"
#include "dzipirm/memberships.h"
#include "dzipirm/network.h"

namespace latentblocks::dzipirm {

struct State {
  std::vector<Memberships> modes;
  Blocks blocks;
  BetaLaw activity_prior;  // c and d
  EffectPrior effect_prior;

  // The memberships of the nodes on one side of the matrix.
  const Memberships& on(Side side) const { return side == kRows ? modes.front() : modes.back(); }
  Clusters clusters() const { return {on(kRows).n_clusters(), on(kCols).n_clusters()}; }

  // Adds an empty cluster, whose blocks the caller must set.
  int add_cluster(Side mode, double weight) {
    const int cluster = modes[mode].add_cluster(weight);
    blocks.grow(clusters());
    return cluster;
  }

  void drop_empty_clusters() {
    BySide<std::vector<int>> kept;
    const Clusters before = clusters();
    kept[kRows] = modes.front().drop_empty_clusters();
    kept[kCols] = modes.size() == 1 ? kept[kRows] : modes.back().drop_empty_clusters();
    if (clusters() != before) blocks = blocks.subset(kept);
  }
};

}  // namespace latentblocks::dzipirm
