// Variational EM for the degree-corrected Poisson block model of one matrix. The effects are those
// of the matrix, and never change, so a sweep is two sparse products and has no term for the zeros.
#pragma once

#include "core/merge_tree.h"
#include "pooled/matrix.h"

namespace latentblocks::pooled {

struct Memberships {
  RowMatrix posterior;  // Nodes x padded(clusters).
  Vector sizes;
  double entropy = 0;

  int clusters() const { return static_cast<int>(sizes.size()); }
  Labels labels() const;
};

// A node whose label is negative is in no cluster, until a sweep gives it one.
Memberships from_labels(const Labels& labels, int clusters);
// From nodes x clusters, padded or not.
Memberships from_posterior(const RowMatrix& posterior, int clusters);

struct Partition {
  BySide<Memberships> side;
  BlockTable blocks;

  Clusters clusters() const { return {side[kRows].clusters(), side[kCols].clusters()}; }
  BlockTable blocks_from(Side own) const { return own == kRows ? blocks : blocks.transposed(); }
  // The log likelihood that the blocks add to the effects.
  double information() const { return blocks.log_likelihood(); }
  // The variational bound, less that of a single block.
  double bound() const;
};

// Sets the blocks from the memberships.
void count_blocks(const PooledMatrix& matrix, Partition& partition, const RunContext& context);

// Updates the memberships of one side, and then the blocks.
void update_side(const PooledMatrix& matrix, Side side, Partition& partition,
                 const RunContext& context);

inline constexpr int kSweepsToSettle = 15;

// Sweeps the sides that are not `held`, until a sweep adds little or there have been `sweeps`.
void improve(const PooledMatrix& matrix, Partition& partition, int sweeps,
             const RunContext& context, BySide<bool> held = {false, false});

// Gives cluster q the number target[q]. Clusters with one target merge.
void merge_clusters(Partition& partition, Side side, const Labels& target);

}  // namespace latentblocks::pooled
