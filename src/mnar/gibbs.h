// A Gibbs sampler of the memberships and effects at known parameters, for the Bayes risk of
// simulated data, in which every cell can be observed. It uses the exact likelihood, and shares no
// formula with the variational fit.
#pragma once

#include "core/partitions.h"
#include "mnar/state.h"

namespace latentblocks::mnar {

// Starts from `labels` and from the effects' means in `truth`. Returns, for each side, the labels
// after each sweep: nodes x draws.
BySide<Eigen::MatrixXi> sample_labels(const BinaryMatrix& data, const Parameters& truth,
                                      const BySide<Vector>& shares, const BySide<Labels>& labels,
                                      int draws, Random random, const RunContext& context);

}  // namespace latentblocks::mnar
