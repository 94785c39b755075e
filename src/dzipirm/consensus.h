// One partition that stands for many sampled ones, whatever their labels.
#pragma once

#include <vector>

#include "core/partitions.h"
#include "core/run_context.h"

namespace latentblocks::dzipirm {

// Binder's loss counts the pairs on which two partitions differ. With a split cost of 1, its mean
// over the draws is the squared distance from the posterior similarity matrix, up to a constant.
struct PartitionLoss {
  bool by_entropy = false;  // Meila's variation of information in place of Binder's loss.
  double split_cost = 1;    // Of parting what a draw joins, where joining what it parts costs 1.
};

// A partition with a low mean loss against `draws`, found by moving items and merging clusters
// from several of the draws. Only tables of cluster overlaps are formed, never items x items.
Labels consensus_partition(const std::vector<Labels>& draws, PartitionLoss loss,
                           const RunContext& context);

}  // namespace latentblocks::dzipirm
