// Tables that turn a line's sums into its log likelihood in each cluster, or into the derivative of
// that in the log of its mean.
#pragma once

#include "zipdlbm/line_sums.h"

namespace latentblocks::zipdlbm {

// The expected number of lines at each node and in each cluster: nodes x padded(clusters).
RowMatrix sizes_by_node(const SideState& state, int t);

class CellTable {
 public:
  enum Kind { kLogDensity, kGradient };

  CellTable(const SideView& view, const State& state, Kind kind);

  // Adds to the result of every line.
  void add_offset(const Vector& by_cluster);

  // Writes the line's value for each of its possible clusters.
  LATENTBLOCKS_INLINE void evaluate(const LineSums& sums, int slot, double* result) const {
    const Offset width = view_.width;
    for (Offset k = 0; k < width; k += Pack::kSize)
      Pack::load(offset_.data() + k).store(result + k);
    for_nodes(view_.grid, slot, [&](Offset node, double weight) {
      add_scaled(weight, all_zero_.data() + node * width, width, result);
    });
    add_product(sums.strips(), table_.data() + sums.first_row() * width, width, result);
    if (view_.totals_apart) {
      add_product(sums.totals(), table_.data() + view_.row(0, kTotal) * width, width, result);
    }
  }

  // Writes the line's value in cluster q, apart for each partner cluster.
  void evaluate_by_partner(const LineSums& sums, int slot, int q, double* result) const;

 private:
  void tabulate(const BlockParameters& parameters, Kind kind, RowMatrix& zero);

  const SideView& view_;
  RowMatrix table_;  // What a cell adds to, or takes from, the value of a line of zeros.
  RowMatrix all_zero_by_partner_;  // That value, for each own node and partner cluster ...
  RowMatrix all_zero_;             // ... and summed over the partner clusters.
  Vector offset_;
};

// Adds up lines into the sums of the blocks.
class BlockCounter {
 public:
  explicit BlockCounter(const SideView& view)
      : view_(view), sums_(RowMatrix::Zero(view.n_rows(), view.width)) {}

  LATENTBLOCKS_INLINE void add(const LineSums& sums, const double* posterior) {
    add_outer(sums.strips(), posterior, view_.width, sums_.data() + sums.first_row() * view_.width);
    if (view_.totals_apart) {
      add_outer(sums.totals(), posterior, view_.width, &sums_(view_.row(0, kTotal), 0));
    }
  }
  void add(const BlockCounter& more) { sums_ += more.sums_; }

  // The totals of both sides must be up to date for this period.
  BlockSums finish(const State& state) const;

 private:
  double weigh_effects(const State& state) const;

  const SideView& view_;
  RowMatrix sums_;
};

}  // namespace latentblocks::zipdlbm
