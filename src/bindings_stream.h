// What the bindings of a stream's steps and of its alerts share.
#pragma once

#include "bindings_common.h"
#include "stream/signals.h"

namespace latentblocks {

// Throws DamagedFit unless `intact`.
void require_intact_stream(bool intact);

// From the `n_rows` and `n_cols` of R's window_cells().
std::vector<BySide<int>> window_shapes_from_r(const Rcpp::List& cells);

Rcpp::List cell_forecast_to_r(const stream::CellForecast& cell_forecast);

}  // namespace latentblocks
