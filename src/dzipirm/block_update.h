// The update of the intensities, the activities and the activities' prior, given the labels.
#pragma once

#include "core/random.h"
#include "dzipirm/priors.h"
#include "dzipirm/totals.h"

namespace latentblocks::dzipirm {

Block draw_prior_block(const Priors& priors, const State& state, Random& random);

// `totals` must cover all blocks, and no cluster may be empty.
void update_blocks(const Network& network, const Priors& priors, const Totals& totals, State& state,
                   Random& random);

}  // namespace latentblocks::dzipirm
