// What the block model expects of the period after the window.
#pragma once

#include "stream/signals.h"
#include "zipdlbm/engine.h"

namespace latentblocks::stream {

// `shares` and `sparsity` are the forecasts for that period.
CellForecast forecast_cells(const zipdlbm::Engine& engine, const zipdlbm::State& state,
                            const BySide<Matrix>& shares, double sparsity);

}  // namespace latentblocks::stream
