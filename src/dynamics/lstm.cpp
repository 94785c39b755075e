#include "dynamics/lstm.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "dynamics/recurrent.h"
#include "dynamics/shares.h"

namespace latentblocks {
namespace {

// Added to each count, so that an empty cluster keeps a finite log share.
constexpr double kPriorCount = 0.1;
// The part of a surprise that enters the level.
constexpr double kLevelGain = 0.5;
// In a forecast of many steps, the part of the expected surprise that is kept at each.
constexpr double kDamping = 0.9;

// A series as the network sees it, with one row for each period.
struct Tracked {
  RowMatrix level;     // after the period
  RowMatrix surprise;  // in units of `spread`
  Row spread;
};

Tracked track(const RowMatrix& counts) {
  const RowMatrix log_shares = log_softmax_rows((counts.array() + kPriorCount).log());
  const Vector totals = counts.rowwise().sum();
  Index first = 0;
  while (first + 1 < counts.rows() && totals(first) == 0) ++first;
  Tracked series{log_shares, RowMatrix::Zero(counts.rows(), counts.cols()), Row()};
  Row level = log_shares.row(first);
  for (Index t = 0; t < counts.rows(); ++t) {
    if (totals(t) > 0) series.surprise.row(t) = log_shares.row(t) - level;
    level += kLevelGain * series.surprise.row(t);
    series.level.row(t) = level;
  }
  series.spread = (series.surprise.colwise().norm() / std::sqrt(counts.rows())).cwiseMax(1e-12);
  series.surprise *= series.spread.cwiseInverse().asDiagonal();
  return series;
}

// Row t is the surprise expected of period t + 1, in units of the spread.
RowMatrix expected_surprise(const LstmNetwork& network, const RowMatrix& surprise) {
  RecurrentState state(network, surprise.cols());
  RowMatrix table(surprise.rows(), surprise.cols());
  for (Index t = 0; t < table.rows(); ++t) {
    table.row(t) = state.read(surprise.row(t), RowMatrix(surprise.cols(), 0));
  }
  return table.array().isFinite().select(table, 0.0);
}

}  // namespace

LstmNetwork make_lstm(const LstmOptions& options, Random& random) {
  if (options.hidden < 1) throw std::invalid_argument("an LSTM needs at least one unit");
  const auto hidden = static_cast<std::size_t>(options.hidden);
  LstmNetwork network{options.hidden, 0, {}};
  const auto draw = [&](std::size_t count, double deviation) {
    for (std::size_t i = 0; i < count; ++i) network.weights.push_back(deviation * random.normal());
  };
  draw(4 * hidden, 0.5);
  draw(4 * hidden * hidden, 0.5 / std::sqrt(hidden));
  // The forget gates start open, and the read-out at zero: the first forecast is the level.
  for (const double bias : {0.0, 1.0, 0.0, 0.0}) {
    network.weights.insert(network.weights.end(), hidden, bias);
  }
  network.weights.insert(network.weights.end(), hidden, 0.0);
  return network;
}

bool is_whole(const LstmNetwork& network) {
  const auto hidden = static_cast<std::size_t>(network.hidden);
  return network.hidden >= 1 && network.weights.size() == (4 * hidden + 9) * hidden &&
         as_row(network.weights).allFinite();
}

void train_lstm(LstmNetwork& network, const Matrix& counts, const LstmOptions& options,
                const RunContext& context) {
  const RowMatrix observed = checked_counts(counts);
  const Index n_steps = observed.rows() - 1;
  if (n_steps < 1 || observed.cols() < 2) return;
  const Tracked series = track(observed);
  // Scaled so that the loss is about half the mean squared error in units of the spread, whether
  // the counts are of ten rows or of a billion cells.
  const RowMatrix outcome = observed.bottomRows(n_steps);
  const double information = outcome.colwise().sum().dot(series.spread.cwiseAbs2());
  const Sequences sequences{static_cast<int>(n_steps),
                            flatten(series.surprise.topRows(n_steps)),
                            {},
                            flatten(series.level.topRows(n_steps)),
                            flatten(outcome / (information + 1)),
                            flatten(series.spread)};
  train_recurrent(network, sequences, options.steps, options.learning_rate, context);
}

Matrix fitted_lstm(const LstmNetwork& network, const Matrix& counts) {
  const Tracked series = track(checked_counts(counts));
  const RowMatrix next =
      series.level + expected_surprise(network, series.surprise) * series.spread.asDiagonal();
  RowMatrix logits = series.level;
  logits.bottomRows(counts.rows() - 1) = next.topRows(counts.rows() - 1);
  return shares_from_logits(logits);
}

Matrix forecast_lstm(const LstmNetwork& network, const Matrix& counts, int horizon) {
  const Tracked series = track(checked_counts(counts));
  RowMatrix recent = series.surprise;
  Row level = series.level.bottomRows(1);
  RowMatrix logits(std::max(horizon, 0), counts.cols());
  double trust = 1;
  for (Index ahead = 0; ahead < logits.rows(); ++ahead) {
    Row surprise = Row::Zero(counts.cols());
    if (trust > 1e-6) surprise = trust * expected_surprise(network, recent).bottomRows(1);
    logits.row(ahead) = level + surprise.cwiseProduct(series.spread);
    level += kLevelGain * surprise.cwiseProduct(series.spread);
    recent.topRows(recent.rows() - 1) = recent.bottomRows(recent.rows() - 1).eval();
    recent.bottomRows(1) = surprise;
    trust *= kDamping;
  }
  return shares_from_logits(logits);
}

}  // namespace latentblocks
