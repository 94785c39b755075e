// The periods added up into one matrix, on which a search is cheap.
#pragma once

#include "core/linear_algebra.h"
#include "core/sparse_period.h"

namespace latentblocks::pooled {

// Without blocks, a cell's mean is the product of its row's and its column's effects.
struct PooledMatrix {
  // Node i has profile i. The counts need not be whole. Here an unobserved cell has a count too:
  // the mean, without blocks, of the part of it that was not observed.
  SparsePeriod cells;
  BySide<Vector> total;
  BySide<Vector> effect;
  int n_periods = 1;
  double recurrence = 1;   // The mean number of periods with a count, over the pairs that have one.
  double plain_total = 0;  // Of the counts before any tempering.
  double dispersion = 1;   // Of the damped counts in a typical one of several periods.

  int n_nodes(Side side) const { return cells.side[side].n_nodes; }
  const CompressedCells& counts(Side side) const { return cells.side[side].positive; }
};

// The positive cells of one side's nodes, each the sum over the periods of `transform` of a count.
CompressedCells pool_counts(Periods periods, Side side, double (*transform)(double),
                            const RunContext& context);

PooledMatrix pool_periods(Periods periods, const RunContext& context);

// Tempering keeps a few bursts, and a few long rows, from deciding everything.
// * In one period, a count x with mean m without blocks becomes (1 + m) log2(1 + x / (1 + m)). That
//   is log2(1 + x) for a rare cell, and leaves Poisson noise with nearly its own mean. A row whose
//   total is then above the median is scaled by sqrt(median / total).
// * Over several periods the labels will be fitted to the counts as they are, so only counts beyond
//   recurrence (1 + m) are damped, and rows keep their lengths. All are then divided by the
//   dispersion, their variance over their mean, or noise would pass for clusters.
void temper(PooledMatrix& matrix, const RunContext& context);

// Whether tempering took away most of the counts, so that a few of them would decide a fit to the
// counts as they are.
bool is_dominated(const PooledMatrix& matrix);

// Damps the counts of `fresh` rows as temper() would in `matrix`, whose columns they have. Their
// lengths stay, since a row's length does not change which cluster suits its counts best.
void temper_like(const PooledMatrix& matrix, PooledMatrix& fresh, const RunContext& context);

// Nodes x width: the matrix, from `side`, times the rows of `dense`, whose width is padded.
RowMatrix multiply(const PooledMatrix& matrix, Side side, const RowMatrix& dense,
                   const RunContext& context);

}  // namespace latentblocks::pooled
