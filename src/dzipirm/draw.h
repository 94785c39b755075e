// A state as plain values: what a chain keeps of an iteration, and what it can start from.
#pragma once

#include <vector>

#include "dzipirm/priors.h"
#include "dzipirm/state.h"

namespace latentblocks::dzipirm {

struct ModeDraw {
  Labels labels;  // Nodes x periods.
  std::vector<double> weights;
  double concentration = 1;
  double stickiness = 1;
  double novelty = 1;
  std::vector<Labels> levels;  // As Memberships has them. Empty without degree correction.
};

struct Draw {
  std::vector<ModeDraw> modes;
  Matrix intensity;
  // The logit of the activity: for each block, or one column with a row for each layer.
  Matrix activity;
  BetaLaw activity_prior;
  EffectPrior effect_prior;
};

Draw to_draw(const State& state);
// Throws std::invalid_argument if the draw does not fit the network.
State to_state(const Draw& draw, const Network& network, const Priors& priors);

// The levels that are expected of a mode's nodes, as Memberships takes them.
std::vector<Labels> expected_levels(const Network& network, Side mode);

// The layers' activities at their prior mean.
std::vector<Chance> prior_shared_activity(const Network& network, const Priors& priors,
                                          const BetaLaw& prior);

}  // namespace latentblocks::dzipirm
