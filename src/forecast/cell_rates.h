// How the count of a block falls on its cells.
//
// It is shared out among its rows and columns as their recent counts were. A cell's rate is that,
// times a lasting excess of its own, times one for each point of the season. Both have Gamma laws
// of mean 1, whose shapes come from the chance that two events fall in the same cell.
#pragma once

#include "forecast/history.h"

#include <Eigen/SparseCore>

namespace latentblocks::forecast {

class CellRates {
 public:
  // The counts of some periods, weighted by their age.
  struct Tally {
    Eigen::SparseMatrix<double> cells;
    Eigen::RowVectorXd blocks;
    // How much likelier two events are to share a cell than the blocks explain, if they are of
    // different periods, and if they are of the same one.
    double apart = 1, together = 1;
    bool has_several = false;  // Periods.
  };

  struct Excess {
    double factor;    // The posterior mean of the cell's rate over the one that its blocks give.
    double variance;  // Of a period's rate around that, relative to its square.
  };

  // `past_blocks` is from block_totals(). The history must outlive this.
  CellRates(const History& history, const Matrix& past_blocks, int season);

  // The periods that lie whole seasons before the one that is so far `ahead`.
  Tally same_phase(int ahead) const;

  Excess excess(BySide<int> cell, const Tally& same_phase) const;

  // A cell's part of one count for each block.
  double part_of(const Eigen::RowVectorXd& blocks, BySide<int> cell) const;

 private:
  Tally tally(const Vector& weight) const;
  Eigen::Map<const Matrix> as_table(const Eigen::RowVectorXd& blocks) const;

  const History& history_;
  Matrix past_blocks_;
  int season_;
  Vector weight_;
  BySide<Matrix> parts_;  // Nodes x clusters: each node's part of a cluster's counts.
  BySide<Matrix> grams_;  // Their cross products.
  Tally all_;
};

}  // namespace latentblocks::forecast
