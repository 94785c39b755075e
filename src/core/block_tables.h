// What the counts say of a labelling: its blocks, and how well each node stands for its cluster.
#pragma once

#include <vector>

#include "core/merge_tree.h"
#include "core/sparse_period.h"

namespace latentblocks {

struct Labelling {
  std::vector<Labels> labels;  // For each period, the cluster of each node.
  int clusters = 0;
};

class LabelledCounts {
 public:
  // Node i must have profile i. With `degree_corrected`, a cell's exposure is its row's total times
  // its column's over its period's; otherwise it is 1. An unobserved cell has none. Throws
  // std::invalid_argument if the labels do not match the periods.
  LabelledCounts(Periods periods, BySide<Labelling> labelling, bool degree_corrected);

  // With the clusters of `side` as rows.
  BlockTable blocks(Side side) const { return side == kRows ? blocks_ : blocks_.transposed(); }

  // Nodes x periods: the log of how much likelier a node's counts are in its cluster than in all
  // its side's clusters taken together, for each of its counts. A node of the mean total is halved,
  // so that a few lucky counts do not lead.
  Matrix typicality(Side side) const;

 private:
  template <class Visit>
  void for_nodes(Side side, const Visit& visit) const;

  Periods periods_;
  BySide<Labelling> labelling_;
  BySide<Matrix> effect_;  // Nodes x periods.
  BlockTable blocks_;
};

}  // namespace latentblocks
