// The clusters of a network whose periods are added up.
#pragma once

#include "network/descent.h"

namespace latentblocks::network {

struct Grouping {
  Labels labels;  // -1 for an isolated node.
  Counts counts = Counts::kTempered;
  Pattern pattern = Pattern::kCommunities;
  double merit = 0;     // Compares groupings of the same `counts`.
  bool nested = false;  // Whether communities were divided into communities.
};

// The plain counts decide if a block model explains them up to Poisson's noise, and otherwise the
// tempered ones. The one rate between communities would keep close neighbours together, so each
// community is then searched as a graph of its own, and divided if that adds to the merit.
Grouping search(Periods periods, bool undirected, const SearchPlan& plan, Random& random,
                const RunContext& context);

// Improves the `labels` under both patterns, and keeps that of the higher merit.
Grouping refine(Periods periods, bool undirected, Counts counts, const Labels& labels,
                const RunContext& context);

}  // namespace latentblocks::network
