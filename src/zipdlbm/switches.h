// Which switches the data call for.
#pragma once

#include "zipdlbm/engine.h"

namespace latentblocks::zipdlbm {

// The engine's model with the law, and with or without zero inflation, that best fits the state's
// memberships and effects. Each addition has to pay for its parameters by BIC, and to add a
// noticeable part of the likelihood.
//
// The state takes the parameters of that model, and is touched.
Model choose_switches(const Engine& engine, State& state);

// The model without persistence, if neither side of the fitted state has any to speak of.
Model choose_persistence(Model model, State& state);

}  // namespace latentblocks::zipdlbm
