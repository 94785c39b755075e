// Each node's cluster in each period, from labels that are roughly right.
#pragma once

#include <vector>

#include "network/partition.h"

namespace latentblocks::network {

struct Paths {
  std::vector<Labels> labels;  // For each period.
  Matrix probability;          // Of each label, nodes x periods.
  double persistence = 1;      // The probability that a node is not drawn afresh.
};

int count_clusters(const std::vector<Labels>& paths);

// The blocks of labels for each period, added up over the periods.
BlockTable path_blocks(const std::vector<Graph>& graphs, const std::vector<Labels>& labels,
                       const RunContext& context);

// Each node's "home": the cluster in which it has most of its counts, or -1 if it has none.
Labels home_clusters(const std::vector<Graph>& graphs, const std::vector<Labels>& paths);

// A node keeps its cluster with a probability that is learnt, and otherwise draws one afresh. Each
// takes its likeliest clusters given the others', under rates that all periods share. The evidence
// of the counts is divided by their misfit, or a day's chance meetings would pass for a move. A
// period without a count says nothing, so an isolated node is in the largest cluster.
//
// Only differences between the periods move a node from its home. Taken one by one, the periods
// have lost who is around when, and have gained the bursts that tempering their sum removes, so
// they would slowly undo a search of that sum.
//
// `start` has labels for each period, with -1 where there is none. With one period they stay, and
// only gain their probabilities. No cluster loses its last member.
Paths follow_nodes(const std::vector<Graph>& graphs, Pattern pattern, std::vector<Labels> start,
                   const RunContext& context);

}  // namespace latentblocks::network
