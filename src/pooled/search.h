// The search on a pooled matrix. Each start has too many clusters, and is merged down between
// sweeps. Two results are crossed by starting again from the groups on which they agree.
#pragma once

#include "core/random.h"
#include "pooled/partition.h"

namespace latentblocks::pooled {

// Real data hold ever finer structure, so a cluster has to add this part of the information that
// the blocks hold, as well as pay for its parameters.
inline constexpr double kLeastWorth = 0.01;

struct SearchPlan {
  Clusters fewest{1, 1};
  Clusters most{10, 10};
  int starts = 1;
  BySide<Labels> given;  // Where a side starts, in `most` clusters. Empty to leave it open.
};

// The bound, less what each cluster has to add. A single block scores 0.
double priced_bound(const PooledMatrix& matrix, const Partition& partition);

// Every cluster of the result has a member, so there are fewer than `fewest` if some emptied.
Partition search(const PooledMatrix& matrix, const SearchPlan& plan, Random& random,
                 const RunContext& context);

}  // namespace latentblocks::pooled
