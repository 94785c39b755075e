// The clusters of nodes that a fit has not seen.
#pragma once

#include "zipdlbm/engine.h"

namespace latentblocks::zipdlbm {

// The engine's periods have the new nodes on `side`, and the fit's own on the other. `state` has
// the fit's parameters and its other side; of `side` it needs only the prior, the persistence and
// the shape of the effects. Sets that side's posteriors.
void classify_new_nodes(const Engine& engine, State& state, Side side);

}  // namespace latentblocks::zipdlbm
