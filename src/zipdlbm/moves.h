// Changing the number of clusters. Each function takes a state that has been swept.
#pragma once

#include <vector>

#include "core/search_types.h"
#include "zipdlbm/engine.h"

namespace latentblocks::zipdlbm {

// A cut of one cluster's members along the direction in which their residuals vary most.
struct Split {
  int cluster = 0;
  double gain = 0;          // A rough estimate of the rise in the bound.
  std::vector<bool> moves;  // For each member, by period and then by profile. The fewer nodes move.
};

// One proposal for each cluster whose members differ, best first.
std::vector<Split> propose_splits(const Engine& engine, const State& state, Side side);

// The new cluster is numbered last.
State apply_split(const State& state, Side side, const Split& split);

// Every pair, with the change of ICL's likelihood part, or of the bound, before any refit.
std::vector<MergeProposal> propose_merges(const Engine& engine, const State& state, Side side,
                                          bool for_icl);

State apply_merge(const State& state, Side side, const MergeProposal& merge);

// Removes the clusters that are the most probable one for no node in any period. True if any.
bool drop_unused(State& state);

// Numbers the clusters by falling mean intensity or, with degree correction, by falling total
// count. The result needs Engine::resume() before it is swept again.
State sort_clusters(const Engine& engine, const State& state, BySide<bool> sides = {true, true});

}  // namespace latentblocks::zipdlbm
