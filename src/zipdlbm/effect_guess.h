// Where the effects of a new period start.
#pragma once

#include "zipdlbm/engine.h"

namespace latentblocks::zipdlbm {

// Fits the effects of the engine's one period to the state's guessed clusters. Left on another
// scale than the intensities, they would send every node to the cluster whose scale makes up for
// it.
//
// A sweep takes the effect as given, so it seldom moves a node to a cluster of another scale. With
// `may_move`, the clusters are first chosen again with the effect integrated out.
void guess_effects(const Engine& engine, State& state, bool may_move);

}  // namespace latentblocks::zipdlbm
