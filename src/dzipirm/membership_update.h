// The update of everything in the prior of the memberships.
#pragma once

#include "core/random.h"
#include "dzipirm/memberships.h"
#include "dzipirm/priors.h"

namespace latentblocks::dzipirm {

// Draws alpha_0, kappa, gamma and the weights given the labels. No cluster may be empty.
void update_membership_prior(Memberships& members, const Priors& priors, Random& random);

}  // namespace latentblocks::dzipirm
