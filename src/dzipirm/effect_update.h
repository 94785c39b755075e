// The update of the nodes' effects, and of how closely they keep to what is expected of them.
#pragma once

#include "core/random.h"
#include "core/run_context.h"
#include "dzipirm/priors.h"
#include "dzipirm/state.h"

namespace latentblocks::dzipirm {

// Draws each level from its full conditional, and then the shape and the power of their prior.
void update_effects(const Network& network, const Priors& priors, State& state, Random& random,
                    const RunContext& context);

}  // namespace latentblocks::dzipirm
