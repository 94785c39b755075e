// The whole search: clusters from the periods added up, and then each node's path through them.
#pragma once

#include "network/paths.h"
#include "network/search.h"

namespace latentblocks::network {

struct Found {
  Grouping grouping;
  Paths paths;
  Home home = Home::kFavoured;  // Favoured if the clusters are those of the periods added up.
};

// Where many nodes move, the sum of the periods blurs the clusters, and gives those who moved
// clusters of their own. So the busiest period is searched too, and its paths win if they explain a
// third more. Clusters that turn out alike once their members are followed are merged.
Found search_paths(Periods periods, bool undirected, const SearchPlan& plan, Random& random,
                   const RunContext& context);

// The blocks of each of `labellings`, for its tree. If homes are favoured they are those of the
// homes, over the periods added up: a visitor's counts also show which clusters are near each
// other.
std::vector<BlockTable> tree_blocks(Periods periods, bool undirected, Counts counts, Home home,
                                    const std::vector<std::vector<Labels>>& labellings,
                                    const RunContext& context);

// Improves labels for each period, under the pattern that suits the nodes' homes.
Found refine_paths(Periods periods, bool undirected, Counts counts, std::vector<Labels> labels,
                   const RunContext& context);

}  // namespace latentblocks::network
