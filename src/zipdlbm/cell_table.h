// Tables that turn a node's sums into its log likelihood in each cluster, or into the derivative of
// that in the log of its mean.
#pragma once

#include "zipdlbm/node_sums.h"

namespace latentblocks::zipdlbm {

// The expected number of nodes at each knot and in each cluster: knots x padded(clusters).
RowMatrix sizes_by_knot(const SideState& state, int t);

class CellTable {
 public:
  enum Kind { kLogDensity, kGradient };

  CellTable(const SideView& view, const State& state, Kind kind);

  // Adds to the result of every node.
  void add_offset(const Vector& by_cluster);

  // Writes what add_offset() added.
  LATENTBLOCKS_INLINE void evaluate_without_cells(double* result) const {
    for (Offset k = 0; k < view_.width; k += Pack::kSize) {
      Pack::load(offset_.data() + k).store(result + k);
    }
  }

  // Writes the node's value for each of its possible clusters.
  LATENTBLOCKS_INLINE void evaluate(const NodeSums& sums, int profile, double* result) const {
    const Offset width = view_.width;
    evaluate_without_cells(result);
    for_knots(view_.grid, profile, [&](Offset knot, double weight) {
      add_scaled(weight, all_zero_.data() + knot * width, width, result);
    });
    add_product(sums.strips(), table_.data() + sums.first_row() * width, width, result);
    if (view_.totals_apart) {
      add_product(sums.totals(), table_.data() + view_.row(0, kTotal) * width, width, result);
    }
  }

  // Writes the node's value in cluster q, apart for each cluster of the other side.
  void evaluate_by_block(const NodeSums& sums, int profile, int q, double* result) const;

 private:
  template <class Law>
  void tabulate(const Law& law, const BlockParameters& parameters, Kind kind, RowMatrix& zero);

  const SideView& view_;
  RowMatrix table_;  // What a cell adds to, or takes from, the value of a node of zeros.
  RowMatrix all_zero_by_block_;  // That value, for each own knot and cluster of the other side ...
  RowMatrix all_zero_;           // ... and summed over the clusters of the other side.
  Vector offset_;
};

// Adds up nodes into the sums of the blocks.
class BlockCounter {
 public:
  explicit BlockCounter(const SideView& view)
      : view_(view), sums_(RowMatrix::Zero(view.n_rows(), view.width)) {}

  LATENTBLOCKS_INLINE void add(const NodeSums& sums, const double* posterior) {
    add_outer(sums.strips(), posterior, view_.width, sums_.data() + sums.first_row() * view_.width);
    if (view_.totals_apart) {
      add_outer(sums.totals(), posterior, view_.width, &sums_(view_.row(0, kTotal), 0));
    }
  }
  void add(const BlockCounter& more) { sums_ += more.sums_; }

  // The totals of both sides must be up to date for this period.
  BlockSums finish(const State& state) const;

 private:
  const SideView& view_;
  RowMatrix sums_;
};

}  // namespace latentblocks::zipdlbm
