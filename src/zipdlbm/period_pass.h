// One pass over the cells of a period, from one side.
#pragma once

#include "core/run_context.h"
#include "zipdlbm/node_sums.h"

namespace latentblocks::zipdlbm {

// What to do with each node's sums, in this order, while they are at hand.
struct PassPlan {
  bool score = false;             // Overwrite the posterior with the log likelihoods.
  RowMatrix* gradient = nullptr;  // Write their derivatives in the log of the node's effect.
  bool normalise = false;         // Add the log shares, make probabilities, and set the sizes.
  bool count = false;             // Set the period's block sums.
  bool ignore_absence = false;    // Score a node with no count alike in every cluster.
};

// Returns the entropy of the posteriors, if it normalises.
double pass_period(const SideView& view, const PassPlan& plan, State& state,
                   const RunContext& context);

}  // namespace latentblocks::zipdlbm
