#pragma once

#include "core/linear_algebra.h"
#include "core/partitions.h"
#include "core/sparse_period.h"

namespace latentblocks::forecast {

// The periods that a forecast reads, evenly spaced.
struct History {
  Vector totals;           // NaN for a period that is not known.
  CellList cells;          // Those above zero. A period may have a total, and no cells at hand.
  BySide<Labels> cluster;  // Of each cell's row and column, in its period.
  BySide<int> n_nodes{0, 0};
  Clusters n_clusters{0, 0};
};

}  // namespace latentblocks::forecast
