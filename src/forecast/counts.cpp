#include "forecast/counts.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "forecast/cell_rates.h"
#include "laws/negative_binomial.h"

namespace latentblocks::forecast {
namespace {

Forecast blank_forecast(Index horizon, Index n_series) {
  const Matrix zeros = Matrix::Zero(horizon, n_series);
  return {zeros, zeros, zeros};
}

Forecast forecast_each_block(const Matrix& past, const Forecast& total, const Request& request,
                             const RunContext& context) {
  Forecast blocks = blank_forecast(request.horizon, past.cols());
  context.parallel_for(static_cast<int>(past.cols()), [&](int block) {
    const Forecast own = forecast_series(past.col(block), request);
    blocks.value.col(block) = own.value;
    blocks.lower.col(block) = own.lower;
    blocks.upper.col(block) = own.upper;
  });
  // A block that is mostly empty has a median of 0, so each gets a trace of its past mean.
  const Vector mean = past.array().isNaN().select(0.0, past).colwise().mean();
  for (Index h = 0; h < request.horizon; ++h) {
    const Vector part = blocks.value.row(h).transpose() + 1e-6 * mean;
    if (part.sum() > 0) blocks.value.row(h) = part * (total.value(h) / part.sum());
  }
  blocks.lower = (blocks.lower.array() > blocks.value.array()).select(blocks.value, blocks.lower);
  blocks.upper = (blocks.upper.array() < blocks.value.array()).select(blocks.value, blocks.upper);
  return blocks;
}

// The least count that is exceeded with at most this `chance`.
double upper_point(const NegativeBinomial& law, double mean, double chance) {
  const auto is_exceeded = [&](double x) { return law.log_tail(x + 1, mean) > std::log(chance); };
  if (!(mean > 0) || !is_exceeded(0)) return 0;
  double below = 0;
  double above = std::ceil(mean);
  while (above < 1e15 && is_exceeded(above)) {
    below = above;
    above *= 2;
  }
  while (above - below > std::max(1.0, 1e-12 * above)) {
    const double middle = std::floor((below + above) / 2);
    (is_exceeded(middle) ? below : above) = middle;
  }
  return above;
}

}  // namespace

Matrix block_totals(const History& history) {
  const int n_row_clusters = history.n_clusters[kRows];
  Matrix totals =
      Matrix::Zero(history.totals.size(), Index{n_row_clusters} * history.n_clusters[kCols]);
  for (std::size_t c = 0; c < history.cells.size; ++c) {
    const int block = history.cluster[kRows][c] + n_row_clusters * history.cluster[kCols][c];
    totals(history.cells.period[c] - 1, block) += history.cells.count[c];
  }
  for (Index t = 0; t < totals.rows(); ++t) {
    if (std::isnan(history.totals[t]) || totals.row(t).sum() < history.totals[t] / 2) {
      totals.row(t).setConstant(std::numeric_limits<double>::quiet_NaN());
    }
  }
  return totals;
}

Forecast forecast_blocks(const History& history, const Request& request,
                         const RunContext& context) {
  return forecast_each_block(block_totals(history), forecast_series(history.totals, request),
                             request, context);
}

Forecast forecast_cells(const History& history, const BySide<std::vector<int>>& wanted,
                        const Request& request, const RunContext& context) {
  const History usual = with_usual_clusters(history);
  const Matrix past = block_totals(usual);
  const Forecast total = forecast_series(history.totals, request);
  const Forecast blocks = forecast_each_block(past, total, request, context);
  const Vector total_error = log_errors(total, request.level);
  const CellRates rates(usual, past, request.season);
  const double tail = (1 - request.level) / 2;
  Forecast cells = blank_forecast(request.horizon, static_cast<Index>(wanted[kRows].size()));
  context.parallel_for(std::min(request.horizon, request.season), [&](int first) {
    std::vector<Eigen::RowVectorXd> seasons;
    for (int h = first; h < request.horizon; h += request.season) {
      seasons.emplace_back(blocks.value.row(h));
    }
    const CellRates::Tally alike = rates.same_phase(first + 1);
    for (Index c = 0; c < cells.value.cols(); ++c) {
      const BySide<int> cell{wanted[kRows][c], wanted[kCols][c]};
      const CellRates::Excess excess = rates.excess(cell, alike);
      for (int h = first; h < request.horizon; h += request.season) {
        context.check();
        const double mean = excess.factor * rates.part_of(seasons[h / request.season], cell);
        cells.value(h, c) = mean;
        if (std::isnan(total_error[h])) {
          cells.lower(h, c) = cells.upper(h, c) = total_error[h];
          continue;
        }
        const double common = std::exp(std::min(total_error[h] * total_error[h], 10.0));
        const NegativeBinomial law{{1 / ((1 + excess.variance) * common - 1 + 1e-5)}};
        cells.lower(h, c) = std::min(upper_point(law, mean, 1 - tail), mean);
        cells.upper(h, c) = std::max(upper_point(law, mean, tail), mean);
      }
    }
  });
  return cells;
}

}  // namespace latentblocks::forecast
