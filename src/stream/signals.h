// Cells far above what earlier periods led the stream to expect.
//
// The block model forecasts each cell's intensity. The cell has a factor of its own on top, with a
// gamma prior that its counts in the window's earlier periods update, and its count varies around
// that as a zero-inflated negative binomial. The prior's strength and the dispersion are those that
// have forecast recent periods best.
#pragma once

#include <cstddef>
#include <vector>

#include "core/linear_algebra.h"
#include "core/side.h"
#include "core/sparse_period.h"

namespace latentblocks::stream {

// What the block model expects of a period before seeing it.
struct CellForecast {
  // Nodes x clusters: membership probabilities, times the node's effect if it has one. The last
  // row stands for every node that is new to the stream.
  BySide<Matrix> weight;
  Matrix intensity;
  double sparsity = 0;
};

struct Spread {
  double strength;    // The shape and rate of the gamma prior.
  double dispersion;  // The size of the negative binomial.
};

// The discounted log likelihood of each Spread on a fixed grid. Empty before the first period.
using Calibration = Vector;

Spread best_spread(const Calibration& calibration);

// A cell of the period to score, with its record in the periods before.
struct CellRecord {
  std::size_t index = 0;  // In the list of cells.
  double count = 0;
  double intensity = 0;  // From the forecast.
  double earlier_total = 0;
  int earlier_positive = 0;
  int earlier_zero = 0;
};

// The non-zero cells of `period`, with their records from period `first` on; both count from 1.
// Within a period, `cells` are sorted by column and then row. `shapes` holds each period's numbers
// of rows and columns.
std::vector<CellRecord> cell_records(const CellList& cells, const std::vector<BySide<int>>& shapes,
                                     int first, int period, const CellForecast& cell_forecast);

void calibrate(Calibration& calibration, const std::vector<CellRecord>& records, double sparsity);

struct Signal {
  std::size_t index;
  double expected;
  double score;  // -log10 of the probability of so large a count.
};

std::vector<Signal> find_signals(const std::vector<CellRecord>& records, double sparsity,
                                 const Spread& spread, double min_count, double min_score);

}  // namespace latentblocks::stream
