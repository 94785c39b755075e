// Moving through time one period at a time, as a stream and the cascade start both do.
#pragma once

#include "zipdlbm/engine.h"

namespace latentblocks::zipdlbm {

// Adds period t of a swept state to `past`. Freeze periods in order, and each only once.
void freeze_period(const Engine& engine, const State& state, int t, Past& past);

// Fits the engine's one period, whose past must hold every earlier period. The clusters and the
// first guess of each parameter come from `earlier`, whose last period should be the one before.
// The result has that one period, and is swept: append_periods() joins it on.
State fit_next_period(const Engine& engine, const State& earlier, int sweeps);

}  // namespace latentblocks::zipdlbm
