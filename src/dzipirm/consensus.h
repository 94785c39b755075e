// One partition that stands for many sampled ones, whatever their labels.
#pragma once

#include <vector>

#include "core/partitions.h"
#include "core/run_context.h"

namespace latentblocks::dzipirm {

enum class PartitionLoss {
  kBinder,                 // The squared distance from the posterior similarity matrix.
  kVariationOfInformation  // Meila's distance between partitions.
};

// A partition with a low mean loss against `draws`, found by moving items and merging clusters
// from several of the draws. Only tables of cluster overlaps are formed, never items x items.
Labels consensus_partition(const std::vector<Labels>& draws, PartitionLoss loss,
                           const RunContext& context);

}  // namespace latentblocks::dzipirm
