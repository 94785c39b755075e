#include "zipdlbm/misfit.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "zipdlbm/expectations.h"

namespace latentblocks::zipdlbm {
namespace {

double range_of(const Vector& rates) {
  return rates.maxCoeff() /
         (rates.array() > 0).select(rates, std::numeric_limits<double>::infinity()).minCoeff();
}

// By iterative proportional fitting.
void fit_rank_one(const Matrix& cells, const Matrix& intensity, Misfit& misfit) {
  const Matrix volume = cells.cwiseProduct(intensity);
  Vector rows = Vector::Ones(cells.rows());
  Vector cols(cells.cols());
  for (int step = 0; step < 50; ++step) {
    cols = volume.colwise().sum().transpose().cwiseQuotient(
        cells.transpose().lazyProduct(rows).cwiseMax(1e-300));
    rows = volume.rowwise().sum().cwiseQuotient(cells.lazyProduct(cols).cwiseMax(1e-300));
  }
  const auto divergence = [&](const Matrix& expected) {
    const auto terms = volume.array() * (volume.array() / expected.array()).log();
    return (volume.array() > 0).select(terms, 0).sum();
  };
  misfit.rank_one_share = 1 - divergence(rows.asDiagonal() * cells * cols.asDiagonal()) /
                                  divergence(cells * volume.sum() / cells.sum());
  misfit.rate_range = std::max(range_of(rows), range_of(cols));
}

}  // namespace

Misfit measure_misfit(const Estimates& fit, const Histogram& counts, const BySide<Matrix>& totals) {
  const Vector live = live_share(fit);
  Misfit misfit{};
  fit_rank_one(block_moments(fit, 0, live), fit.intensity, misfit);

  double sum = 0;
  double squares = 0;
  for (const auto& [x, cells] : counts) {
    sum += cells * x;
    squares += cells * x * x;
  }
  // Counts that are steadier than Poisson ones are no reason to lower the bar.
  const double of_cells =
      std::max({squares - block_moments(fit, 2, live.cwiseAbs2()).sum(), sum, 1.0});
  for (const Side side : kSides) {
    const Matrix expected = expected_totals(fit, side);
    require_intact(totals[side].rows() == expected.rows() && totals[side].cols() == expected.cols(),
                   "its estimates do not match its data");
    misfit.totals_spread[side] = (totals[side] - expected).squaredNorm() / of_cells;
  }

  // x (x - 1) has the variance 4 rate^3 + 2 rate^2.
  const auto moment = [&](int power) { return block_moments(fit, power, live).sum(); };
  const double second = moment(2);
  const double excess = squares - sum - second;
  misfit.excess_share = excess / second;
  misfit.excess_score = excess / std::sqrt(4 * moment(3) + 2 * second);
  misfit.variance_ratio = 1 + excess / moment(1);
  return misfit;
}

}  // namespace latentblocks::zipdlbm
