// The whole search: clusters from the periods added up, and then each node's path through them.
#pragma once

#include "network/paths.h"
#include "network/search.h"

namespace latentblocks::network {

struct Found {
  Grouping grouping;
  Paths paths;
};

// In the sum of the periods, those who moved can form clusters of their own. So clusters that turn
// out alike once their members are followed are merged.
Found search_paths(Periods periods, bool undirected, const SearchPlan& plan, Random& random,
                   const RunContext& context);

// The blocks of each of `labellings`, for its tree. `by_home` takes those of the nodes' homes over
// the periods added up, since a visitor's counts also show which clusters are near each other.
std::vector<BlockTable> tree_blocks(Periods periods, bool undirected, Counts counts, bool by_home,
                                    const std::vector<std::vector<Labels>>& labellings,
                                    const RunContext& context);

// Improves labels for each period, under the pattern that suits the nodes' homes.
Found refine_paths(Periods periods, bool undirected, Counts counts, std::vector<Labels> labels,
                   const RunContext& context);

}  // namespace latentblocks::network
