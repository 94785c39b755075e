// The update of the continuous parameters of a model with effects.
#pragma once

#include "mnar/side_pass.h"
#include "mnar/state.h"

namespace latentblocks::mnar {

// Effects that match each node's rate of observed cells, with no leaning, around `probability`.
Parameters initial_parameters(const BinaryMatrix& data, Missingness missingness,
                              const Matrix& probability);

// One step from `current`, at which `pass` was made, in the effects of `side`, their prior
// variances, the intercept and the block probabilities. They move together because a cluster's
// leanings and its probabilities explain nearly the same thing, and would creep if taken in turn.
Parameters newton_step(const Parameters& current, const SidePass& pass, Side side,
                       Missingness missingness);

// The point `fraction` of the way from one to the other.
Parameters blend(const Parameters& from, const Parameters& to, double fraction);

}  // namespace latentblocks::mnar
