// Starting labels with too many clusters, which the search then merges down.
#pragma once

#include "core/partitions.h"
#include "network/graph.h"

namespace latentblocks::network {

// Groups of high modularity at this `resolution`, by Louvain's method (Blondel et al. 2008).
Labels louvain_labels(const Graph& graph, double resolution, Random& random,
                      const RunContext& context);

// Nodes x rank: rough leading directions of the graph, in which nodes that send to and receive from
// the same others lie close together.
RowMatrix embed_nodes(const Graph& graph, int rank, Random& random, const RunContext& context);

// Keeps the `most` - 1 clusters with the largest counts, and makes one of all the others.
Labels keep_largest(const Graph& graph, Labels labels, int most);

}  // namespace latentblocks::network
