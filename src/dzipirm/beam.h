// Beam sampling of each node's whole path, given the paths of all others.
//
// A node uses each period's transition matrix once, so with the matrices summed out its path is
// still a Markov chain, over infinitely many clusters. A slice variable for each period leaves
// finitely many. It is drawn under xi = min(weight / bar, 1)^8 of the node's present cluster, and
// admits the clusters whose xi lies above it, each with its probability divided by its xi. So every
// cluster that weighs more than `bar` is always open. The usual slice, under the transition
// probability, would hide a rare move however strongly the counts spoke for it.
#pragma once

#include "core/random.h"
#include "core/run_context.h"
#include "dzipirm/priors.h"
#include "dzipirm/state.h"

namespace latentblocks::dzipirm {

// Leaves empty clusters behind.
void sample_paths(const Network& network, const Priors& priors, Side mode, State& state,
                  Random& random, const RunContext& context);

}  // namespace latentblocks::dzipirm
