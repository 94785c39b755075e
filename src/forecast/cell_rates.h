// How the count of a block falls on its cells.
//
// It is shared out among its rows and columns as their recent counts were. A cell's rate is that,
// times a lasting excess of its own, times one for each point of the season. Both have Gamma laws
// of mean 1, whose shapes come from the chance that two events fall in the same cell.
#pragma once

#include "forecast/history.h"

#include <Eigen/SparseCore>

namespace latentblocks::forecast {

// The history with each node in the cluster that holds most of its counts. A node that moves takes
// its counts from one block to another, which says nothing of any cell.
History with_usual_clusters(History history);

class CellRates {
 public:
  // The counts of some periods, weighted by their age.
  struct Tally {
    Eigen::SparseMatrix<double> cells;
    Eigen::RowVectorXd blocks;
    // Two estimates of the sum of the squares of the cells' means: from pairs of events in
    // different periods, and in the same period. With a single period, both are the second.
    double apart = 0, together = 0;
    bool has_several = false;  // Periods.
    double shape = 1;          // Of the excess that these counts tell of.
  };

  struct Excess {
    double factor;    // The posterior mean of the cell's rate over the one that its blocks give.
    double variance;  // Of a period's rate around that, relative to its square.
  };

  // Each node of the history must keep to one cluster, and the history must outlive this.
  // `past_blocks` is from block_totals().
  CellRates(const History& history, const Matrix& past_blocks, int season);

  // The periods that lie whole seasons before the one that is so far `ahead`.
  Tally same_phase(int ahead) const;

  Excess excess(BySide<int> cell, const Tally& same_phase) const;

  // A cell's part of one count for each block.
  double part_of(const Eigen::RowVectorXd& blocks, BySide<int> cell) const;

 private:
  Tally tally(const Vector& weight) const;
  Excess refine(Excess known, BySide<int> cell, const Tally& counts) const;

  const History& history_;
  Matrix past_blocks_;
  int season_;
  Vector weight_;
  BySide<Labels> cluster_;  // Of each node.
  BySide<Vector> part_;     // Each node's part of its cluster's counts.
  Tally all_;
};

}  // namespace latentblocks::forecast
