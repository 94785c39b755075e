// Where a chain starts: informed by the data, but somewhere else for each chain.
#pragma once

#include "core/random.h"
#include "core/run_context.h"
#include "dzipirm/priors.h"
#include "dzipirm/state.h"

namespace latentblocks::dzipirm {

// The hyperparameters' first values, which those that are not learnt keep.
struct StartingValues {
  double concentration = 1;
  double stickiness = 1;
  double novelty = 1;
  BetaLaw activity_prior;
  EffectPrior effect_prior;
};

// For each mode, nodes x periods: the clusters of a spectral embedding of the periods added up. The
// number of clusters, the rank and the scaling are drawn at random.
std::vector<Labels> spectral_labels(const Network& network, Random& random,
                                    const RunContext& context);

// The state with these `labels` for each mode, and with blocks and effects that suit them.
State starting_state(const Network& network, const Priors& priors, const StartingValues& values,
                     std::vector<Labels> labels, Random& random, const RunContext& context);

}  // namespace latentblocks::dzipirm
