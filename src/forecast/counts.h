// Forecasts of the total count, of each block's part of it, and of each cell's part of its blocks.
#pragma once

#include <vector>

#include "core/partitions.h"
#include "core/run_context.h"
#include "core/sparse_period.h"
#include "forecast/seasonal.h"

namespace latentblocks::forecast {

// The periods that a forecast reads, evenly spaced.
struct History {
  Vector totals;           // NaN for a period that is not known.
  CellList cells;          // Those above zero. A period may have a total, and no cells at hand.
  BySide<Labels> cluster;  // Of each cell's row and column, in its period.
  BySide<int> n_nodes{0, 0};
  Clusters n_clusters{0, 0};
};

// Periods x blocks, with the row clusters running fastest. NaN where the cells are not at hand.
Matrix block_totals(const History& history);

// Each block is forecast from its own past, and all are then scaled to add up to the total.
Forecast forecast_blocks(const History& history, const Request& request, const RunContext& context);

// The blocks' forecasts are shared out among their rows and columns as recent counts were. A cell
// then keeps its own past excess or shortfall, as far as chance does not explain it. The value is
// a mean, and the limits are those of a negative binomial. `wanted` has the cells' nodes, from 0.
Forecast forecast_cells(const History& history, const BySide<std::vector<int>>& wanted,
                        const Request& request, const RunContext& context);

}  // namespace latentblocks::forecast
