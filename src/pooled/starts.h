// Starting partitions of a pooled matrix.
#pragma once

#include "core/random.h"
#include "pooled/partition.h"

namespace latentblocks::pooled {

// Rows x rank: the leading singular directions of the matrix, with rare columns weighted up by
// their inverse frequency and rows scaled to unit length. They are rough, as befits a start.
RowMatrix embed_rows(const PooledMatrix& matrix, int rank, Random& random,
                     const RunContext& context);

// By k-means on the first `rank` directions of the `embedding`.
Memberships cluster_embedding(const PooledMatrix& matrix, const RowMatrix& embedding, int rank,
                              int clusters, Random& random, const RunContext& context);

// By k-means on how the counts of each node of `side` are spread over the `opposite` clusters.
Memberships cluster_profiles(const PooledMatrix& matrix, Side side, const Memberships& opposite,
                             int clusters, Random& random, const RunContext& context);

// The groups of nodes that share a cluster in both partitions: the `most` that have the largest
// `total`.
Memberships intersect(const Memberships& a, const Memberships& b, const Vector& total, int most);

}  // namespace latentblocks::pooled
