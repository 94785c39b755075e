#include "dynamics/lstm.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include "dynamics/recurrent.h"
#include "dynamics/shares.h"

namespace latentblocks {
namespace {

// In a forecast of many steps, the part of the trust in the network that is kept at each.
constexpr double kDamping = 0.9;
constexpr double kLargestCue = 2;  // In units of the spread.
// Once there are cues the network takes smaller steps, or it would learn the noise of the few
// periods that it reads. The cues are enlarged, so that their own weights still move quickly.
constexpr double kLaterPace = 0.35;
constexpr double kCueScale = 1.5;

// Row t is the surprise expected of period t + 1, in units of the spread.
RowMatrix expected_surprise(const LstmNetwork& network, const RowMatrix& surprise,
                            const std::vector<RowMatrix>& cues) {
  RecurrentState state(network, surprise.cols());
  RowMatrix table(surprise.rows(), surprise.cols());
  for (Index t = 0; t < table.rows(); ++t) table.row(t) = state.read(surprise.row(t), cues[t]);
  return table.array().isFinite().select(table, 0.0);
}

}  // namespace

LstmNetwork make_lstm(const LstmOptions& options, Random& random) {
  if (options.hidden < 1) throw std::invalid_argument("an LSTM needs at least one unit");
  const auto hidden = static_cast<std::size_t>(options.hidden);
  LstmNetwork network{options.hidden, kCueCount, {}};
  const auto draw = [&](std::size_t count, double deviation) {
    for (std::size_t i = 0; i < count; ++i) network.weights.push_back(deviation * random.normal());
  };
  draw(4 * hidden, 0.5);
  draw(4 * hidden * hidden, 0.5 / std::sqrt(hidden));
  // The forget gates start open, and the read-out and the cues' weights at zero.
  for (const double bias : {0.0, 1.0, 0.0, 0.0}) {
    network.weights.insert(network.weights.end(), hidden, bias);
  }
  network.weights.resize(count_recurrent_weights(network.hidden, network.n_cues), 0.0);
  return network;
}

bool is_whole(const LstmNetwork& network) {
  return network.hidden >= 1 && network.n_cues == kCueCount &&
         has_numbers(network.weights, count_recurrent_weights(network.hidden, network.n_cues));
}

LstmSeries::LstmSeries(const RecentSeries& recent, std::vector<Index> read)
    : read_(std::move(read)),
      source_(recent),
      counts_(checked_counts(rows_at(recent.counts, read_))) {
  const RowMatrix log_shares = observed_log_shares(counts_);
  const Vector totals = counts_.rowwise().sum();
  const Index n = counts_.rows();
  Index first = 0;
  while (first + 1 < n && totals(first) == 0) ++first;
  level_ = surprise_ = RowMatrix::Zero(n, counts_.cols());
  Row level = log_shares.row(first);
  for (Index t = 0; t < n; ++t) {
    if (totals(t) > 0) surprise_.row(t) = log_shares.row(t) - level;
    level += kLevelGain * surprise_.row(t);
    level_.row(t) = level;
  }
  spread_ = (surprise_.colwise().norm() / std::sqrt(n)).cwiseMax(1e-12);
  surprise_ *= spread_.cwiseInverse().asDiagonal();
  for (Index t = 0; t < n; ++t) {
    cues_.push_back(standard_cues(t + 1 < n ? read_[t + 1] : read_[t] + 1, level_.row(t)));
  }
}

RowMatrix LstmSeries::standard_cues(Index t, const Row& level) const {
  const RowMatrix cues = spread_.cwiseInverse().asDiagonal() * source_.at(t, level);
  return kCueScale * cues.cwiseMin(kLargestCue).cwiseMax(-kLargestCue);
}

void LstmSeries::train(LstmNetwork& network, const LstmOptions& options,
                       const RunContext& context) const {
  const Index n_steps = counts_.rows() - 1;
  if (n_steps < 1 || counts_.cols() < 2 || options.steps < 1) return;
  // Scaled so that the loss is about half the mean squared error in units of the spread, whether
  // the counts are of ten rows or of a billion cells.
  const RowMatrix outcome = counts_.bottomRows(n_steps);
  const double information = outcome.colwise().sum().dot(spread_.cwiseAbs2());
  Sequences sequences{
      static_cast<int>(n_steps),        flatten(surprise_.topRows(n_steps)),  {},
      flatten(level_.topRows(n_steps)), flatten(outcome / (information + 1)), flatten(spread_)};
  for (Index t = 0; t < n_steps; ++t) {
    sequences.cues.insert(sequences.cues.end(), cues_[t].data(), cues_[t].data() + cues_[t].size());
  }
  train_recurrent(network, sequences, options.steps,
                  options.learning_rate * (source_.are_known() ? kLaterPace : 1), context);
}

Matrix LstmSeries::fitted(const LstmNetwork& network) const {
  const RowMatrix next =
      level_ + expected_surprise(network, surprise_, cues_) * spread_.asDiagonal();
  RowMatrix logits = level_;
  logits.bottomRows(logits.rows() - 1) = next.topRows(logits.rows() - 1);
  return shares_from_logits(logits);
}

// Each forecast is read as if it had come true. As the trust in the network fades, what is usual
// for the season takes over.
Matrix LstmSeries::forecast(const LstmNetwork& network, int horizon) const {
  RowMatrix recent = surprise_;
  std::vector<RowMatrix> cues = cues_;
  Row level = level_.bottomRows(1);
  RowMatrix logits(std::max(horizon, 0), level.size());
  double trust = 1;
  for (Index ahead = 0; ahead < logits.rows(); ++ahead) {
    Row surprise =
        (1 - trust) / kCueScale * (cues.back().col(kSlowCue) + cues.back().col(kSeasonCue));
    if (trust > 1e-6) surprise += trust * expected_surprise(network, recent, cues).bottomRows(1);
    logits.row(ahead) = level + surprise.cwiseProduct(spread_);
    level += kLevelGain * surprise.cwiseProduct(spread_);
    recent.topRows(recent.rows() - 1) = recent.bottomRows(recent.rows() - 1).eval();
    recent.bottomRows(1) = surprise;
    cues.erase(cues.begin());
    cues.push_back(standard_cues(read_.back() + ahead + 2, level));
    trust *= kDamping;
  }
  return shares_from_logits(logits);
}

}  // namespace latentblocks
