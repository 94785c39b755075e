// Forecasts of the total count, of each block's part of it, and of each cell's part of its blocks.
#pragma once

#include <vector>

#include "core/run_context.h"
#include "forecast/history.h"
#include "forecast/seasonal.h"

namespace latentblocks::forecast {

// Periods x blocks, with the row clusters running fastest. NaN where the cells are not at hand.
Matrix block_totals(const History& history);

// Each block is forecast from its own past, and all are then scaled to add up to the total.
Forecast forecast_blocks(const History& history, const Request& request, const RunContext& context);

// The blocks' forecasts are shared out as cell_rates.h says. The value is a mean, and the limits
// are those of a negative binomial. `wanted` has the cells' nodes, from 0.
Forecast forecast_cells(const History& history, const BySide<std::vector<int>>& wanted,
                        const Request& request, const RunContext& context);

}  // namespace latentblocks::forecast
