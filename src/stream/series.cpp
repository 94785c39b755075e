#include "stream/series.h"

#include <algorithm>
#include <numeric>

#include "zipdlbm/past.h"

namespace latentblocks::stream {
namespace {

// An LSTM or a spline reads the window, and so many frozen periods that had data.
constexpr Index kFrozenRead = 12;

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

// The rows of all_counts() that are read.
std::vector<Index> periods_read(const Series& series) {
  std::vector<Index> read(series.open.rows());
  std::iota(read.begin(), read.end(), series.frozen.rows());
  for (Index t = series.frozen.rows() - 1, n = 0; t >= 0 && n < kFrozenRead; --t) {
    if (series.frozen.row(t).sum() == 0) continue;
    read.insert(read.begin(), t);
    ++n;
  }
  return read;
}

LstmSeries for_lstm(const BySeries<Series>& all, int k, int season) {
  RecentSeries recent{all_counts(all[k]), {}, season};
  for (int other = 0; other < 3; ++other) {
    const Series& series = all[other];
    const bool is_aligned = series.frozen.rows() + series.open.rows() == recent.counts.rows();
    if (other != k && series.open.cols() > 1 && is_aligned) {
      recent.others.push_back(all_counts(series));
    }
  }
  return {recent, periods_read(all[k])};
}

// Its time counts periods, and is 0 in the latest.
SmoothedSeries recent_spline(const Series& series) {
  const std::vector<Index> read = periods_read(series);
  std::vector<double> time(read.begin(), read.end());
  for (double& at : time) at -= static_cast<double>(read.back());
  return smooth_series(recent_counts(series), time);
}

bool can_vary(const Series& series) {
  return series.open.cols() > 1 && series.frozen.rows() + series.open.rows() > 1;
}

}  // namespace

Matrix recent_counts(const Series& series) {
  return rows_at(all_counts(series), periods_read(series));
}

void freeze_first(Series& series, int season) {
  if (series.open.rows() == 0) return;
  if (series.frozen.rows() > 0 || series.open.row(0).sum() > 0) {
    series.frozen = all_counts(series).topRows(series.frozen.rows() + 1).eval();
    const Index n = series.frozen.rows();
    const Index first = std::clamp<Index>(n - periods_for_cues(season), 0, periods_read(series)[0]);
    series.frozen = series.frozen.bottomRows(n - first).eval();
  }
  series.open = series.open.bottomRows(series.open.rows() - 1).eval();
}

Matrix follow(BySeries<Series>& all, int k, const std::vector<double>& time,
              const Dynamics& dynamics, Random& random, const RunContext& context) {
  Series& series = all[k];
  const Index n_open = series.open.rows();
  series.ode.reset();
  if (!can_vary(series)) {
    series.lstm.reset();
    return latest_shares(all_counts(series)).replicate(n_open, 1);
  }
  const bool trains = dynamics.kind == Dynamics::kNeural;
  if (!trains && !series.lstm) {
    return shares_from_logits(recent_spline(series).spline.bottomRows(n_open));
  }
  if (trains && series.frozen.rows() == 0) {
    OdeFit fit = fit_ode(series.open, time, OdeOptions(), nullptr, random, context);
    series.ode = std::move(fit.network);
    return fit.shares;
  }
  if (!series.lstm) series.lstm = make_lstm(dynamics.lstm, random);
  const LstmSeries recent = for_lstm(all, k, dynamics.season);
  if (trains) recent.train(*series.lstm, dynamics.lstm, context);
  return recent.fitted(*series.lstm).bottomRows(n_open);
}

Matrix forecast(const BySeries<Series>& all, int k, const std::vector<double>& future_time,
                const Dynamics& dynamics) {
  const Series& series = all[k];
  const int horizon = static_cast<int>(future_time.size());
  if (series.lstm) return for_lstm(all, k, dynamics.season).forecast(*series.lstm, horizon);
  if (series.ode) return forecast_ode(*series.ode, future_time);
  if (dynamics.kind == Dynamics::kFree || !can_vary(series)) {
    return latest_shares(all_counts(series)).replicate(horizon, 1);
  }
  std::vector<double> ahead(horizon);
  std::iota(ahead.begin(), ahead.end(), 1.0);
  return forecast_spline(end_of(recent_spline(series)), ahead);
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
