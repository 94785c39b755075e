// Fewer clusters than the posterior's own, for a user who asks for a number.
#pragma once

#include <vector>

#include "core/partitions.h"
#include "core/run_context.h"
#include "dzipirm/network.h"

namespace latentblocks::dzipirm {

// `labels` has nodes x periods for each mode. Until no mode has more clusters than its `most`,
// merges the two whose union costs the least likelihood in a Poisson block model of the pairs of
// different nodes, degree corrected if the network has effects. A merged cluster takes the lower of
// its two numbers.
std::vector<Labels> merge_clusters(const Network& network, std::vector<Labels> labels,
                                   const std::vector<int>& most, const RunContext& context);

}  // namespace latentblocks::dzipirm
