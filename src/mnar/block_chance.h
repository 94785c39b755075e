// The probability of a 1 in a cell, by its blocks.
#pragma once

#include "mnar/state.h"

namespace latentblocks::mnar {

// Averages over the clusters of the row and of the column, with the effects at their means. The
// state must outlive it.
class BlockChance {
 public:
  explicit BlockChance(const State& state);

  // `given` says whether the cell is observed (either value will do), missing or unobservable.
  double operator()(int row, int col, CellState given) const;

 private:
  // How many times likelier `given` is for a 1 than for a 0.
  double evidence(int row, int col, CellState given) const;

  const State& state_;
  RowMatrix by_col_cluster_;  // Rows x column clusters: the chance with no evidence.
};

// An ICL of the observed values alone, given which cells are observed. It judges a fit under any
// mechanism by its clusters and leanings, and gives no credit for explaining absence.
double values_icl(const BinaryMatrix& data, State state, Missingness missingness);

}  // namespace latentblocks::mnar
