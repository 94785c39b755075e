// A fit from given memberships: those of a pooled search, a user's labels, or a cut of the tree.
// Labels are freed to change over time, and then a second stage of splits and merges finds what
// the start could not see, such as a cluster that exists only for a while.
#pragma once

#include "core/random.h"
#include "core/search_types.h"
#include "zipdlbm/engine.h"
#include "zipdlbm/estimates.h"

namespace latentblocks::zipdlbm {

struct FinishPlan {
  SearchOptions options;
  double tolerance = 1e-6;
  int first_period = -1;                // See Starts.
  BySide<bool> held{false, false};      // Sides whose posteriors stay as they are given.
  BySide<bool> renumbered{true, true};  // By sort_clusters().
  bool pooled_start = false;            // It may have missed what only the periods show.
  bool automatic = false;               // Choose the switches, and add no minor cluster.
};

struct Finished {
  Model model;
  SearchResult<State> result;
};

Finished finish(Periods periods, const Model& model, const BySide<SideEstimates>& start,
                const FinishPlan& plan, Random& random, const RunContext& context);

}  // namespace latentblocks::zipdlbm
