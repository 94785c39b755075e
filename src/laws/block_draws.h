// Drawing one period of sparse counts from a block model, at a cost linear in the non-zeros.
#pragma once

#include <vector>

#include "core/linear_algebra.h"
#include "core/side.h"
#include "laws/count_law.h"

namespace latentblocks {

struct Members {
  std::vector<int> cluster;  // From 0. A node whose cluster is negative draws nothing.
  std::vector<double> effect;
};

struct BlockLaw {
  CountLaw law;
  Matrix intensity;
  Matrix sparsity;  // For each block.
};

// Sorted by column and then row. Nodes count from 0.
struct DrawnCells {
  BySide<std::vector<int>> node;
  std::vector<double> count;
};

// Throws std::invalid_argument if the parts do not match.
DrawnCells draw_period(const BySide<Members>& members, const BlockLaw& blocks, Variates& variates);

}  // namespace latentblocks
