// The update of the nodes' effects, and of how closely they keep to what is expected of them.
//
// An effect's prior is a gamma law of mean `Network::expected_level`, kept to the levels: with u
// the log of the effect over that mean, a level's probability is proportional to
// exp(shape (u - exp(u))).
#pragma once

#include "core/random.h"
#include "core/run_context.h"
#include "dzipirm/priors.h"
#include "dzipirm/state.h"

namespace latentblocks::dzipirm {

// Draws each level from its full conditional, and then the shape.
void update_effects(const Network& network, const Priors& priors, State& state, Random& random,
                    const RunContext& context);

}  // namespace latentblocks::dzipirm
