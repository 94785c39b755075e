#include "stream/series.h"

#include <algorithm>

#include "zipdlbm/past.h"

namespace latentblocks::stream {
namespace {

constexpr Index kFrozenKept = 12;

// A cluster that was born later has zeros before.
Matrix all_counts(const Series& series) {
  Matrix counts =
      zero_padded(series.frozen, series.frozen.rows() + series.open.rows(), series.open.cols());
  counts.bottomRows(series.open.rows()) = series.open;
  return counts;
}

Matrix latest_shares(const Matrix& counts) {
  Index t = counts.rows() - 1;
  while (t > 0 && counts.row(t).sum() == 0) --t;
  const Matrix smoothed = counts.row(t).array() + 1e-9;
  return smoothed / smoothed.sum();
}

}  // namespace

void freeze_first(Series& series) {
  if (series.open.rows() == 0) return;
  if (series.open.row(0).sum() > 0) {
    const Index n = series.frozen.rows() + 1;
    series.frozen = all_counts(series).topRows(n).bottomRows(std::min(n, kFrozenKept)).eval();
  }
  series.open = series.open.bottomRows(series.open.rows() - 1).eval();
}

Matrix train(Series& series, const std::vector<double>& time, const LstmOptions& options,
             Random& random, const RunContext& context) {
  const Matrix counts = all_counts(series);
  if (counts.cols() < 2 || counts.rows() < 2) {
    series.ode.reset();
    series.lstm.reset();
    return latest_shares(counts).replicate(series.open.rows(), 1);
  }
  if (series.frozen.rows() == 0) {
    OdeFit fit = fit_ode(counts, time, OdeOptions(), nullptr, random, context);
    series.ode = std::move(fit.network);
    return fit.shares;
  }
  series.ode.reset();
  if (!series.lstm) series.lstm = make_lstm(options, random);
  train_lstm(*series.lstm, counts, options, context);
  return fitted_lstm(*series.lstm, counts).bottomRows(series.open.rows());
}

Matrix forecast(const Series& series, const std::vector<double>& future_time) {
  const int horizon = static_cast<int>(future_time.size());
  if (series.lstm) return forecast_lstm(*series.lstm, all_counts(series), horizon);
  if (series.ode) return forecast_ode(*series.ode, future_time);
  return latest_shares(all_counts(series)).replicate(horizon, 1);
}

Matrix shrink_toward(const Matrix& own, const Matrix& network, const Matrix& counts) {
  const Vector totals = counts.rowwise().sum();
  const Eigen::ArrayXXd expected = totals.asDiagonal() * network;
  const Vector pearson = ((counts.array() - expected).square() / (expected + 1e-3)).rowwise().sum();
  const double typical = pearson.sum() / std::max<double>(1, (totals.array() > 0).count());
  const double freedom = static_cast<double>(own.cols() - 1);
  Matrix shrunk = own;
  for (Index t = 0; t < own.rows(); ++t) {
    if (totals[t] == 0) continue;
    const double weight = freedom / std::max({freedom, typical, pearson[t], 1.0});
    shrunk.row(t) += weight * (network.row(t) - own.row(t));
  }
  return shrunk;
}

}  // namespace latentblocks::stream
