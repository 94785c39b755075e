#include "mnar/blocks.h"

#include <algorithm>

namespace latentblocks::mnar {
namespace {

constexpr double kLeastProbability = 1e-10;

// The estimate of a rate in each block, and `fallback` in a block with no trials.
Matrix block_rate(const Matrix& successes, const Matrix& trials, double fallback) {
  constexpr double kNudge = 1e-8;
  const Matrix rate = (successes.array() + kNudge * fallback) / (trials.array().max(0) + kNudge);
  return rate.cwiseMax(kLeastProbability).cwiseMin(1 - kLeastProbability);
}

double binomial_log_likelihood(const Matrix& successes, const Matrix& failures,
                               const Matrix& rate) {
  return (successes.array() * rate.array().log() + failures.array() * (1 - rate.array()).log())
      .sum();
}

// The categorical model's log probability of each node's mask.
RowMatrix mask_scores(const BinaryMatrix& data, const State& state, Side side) {
  const Eigen::ArrayXXd rate = oriented(state.parameters.missing_rate, other(side));
  const RowMatrix observed = state.tallies[side].count[0] + state.tallies[side].count[1];
  return observed * (1 - rate).log().matrix() +
         missing_tallies(data, state, side) * rate.log().matrix();
}

}  // namespace

RowMatrix hard_posterior(const Labels& labels, int clusters) {
  RowMatrix posterior = RowMatrix::Zero(static_cast<Index>(labels.size()), clusters);
  for (Index i = 0; i < posterior.rows(); ++i) posterior(i, labels[i]) = 1;
  return posterior;
}

Labels likeliest_labels(const RowMatrix& posterior) {
  Labels labels(posterior.rows());
  for (Index i = 0; i < posterior.rows(); ++i) posterior.row(i).maxCoeff(&labels[i]);
  return labels;
}

Vector cluster_sizes(const RowMatrix& posterior) { return posterior.colwise().sum(); }

Vector log_shares(const RowMatrix& posterior) {
  return (cluster_sizes(posterior).array().max(1e-200) / posterior.rows()).log();
}

double entropy(const RowMatrix& posterior) {
  double total = 0;
  for (Index k = 0; k < posterior.size(); ++k) {
    if (posterior.data()[k] < 1) total -= x_log_x(posterior.data()[k]);
  }
  return total;
}

double membership_bound(const RowMatrix& posterior) {
  return cluster_sizes(posterior).dot(log_shares(posterior)) + entropy(posterior);
}

void refresh_tallies(const BinaryMatrix& data, Side side, State& state) {
  Tallies& tallies = state.tallies[side];
  const RowMatrix& neighbours = state.posterior[other(side)];
  if (tallies.counted.cols() != neighbours.cols()) {
    tallies.count = data.sum_over_neighbours(side, neighbours);
  } else if (tallies.counted != neighbours) {
    const ByValue<RowMatrix> change = data.sum_over_neighbours(side, neighbours - tallies.counted);
    for (const int value : {0, 1}) tallies.count[value] += change[value];
  }
  tallies.counted = neighbours;
}

RowMatrix missing_tallies(const BinaryMatrix& data, const State& state, Side side) {
  return data.sum_over_missing(side, state.posterior[other(side)], state.tallies[side].count);
}

ByValue<Matrix> block_counts(const State& state, Side side) {
  ByValue<Matrix> counts;
  for (const int value : {0, 1}) {
    counts[value] = state.posterior[side].transpose() * state.tallies[side].count[value];
    counts[value] = counts[value].cwiseMax(0);
  }
  return counts;
}

RowMatrix value_scores(const Tallies& tallies, const Matrix& oriented_probability) {
  const Matrix log_one = oriented_probability.array().log();
  const Matrix log_zero = (1 - oriented_probability.array()).log();
  RowMatrix scores = tallies.count[1] * log_one.transpose();
  scores.noalias() += tallies.count[0] * log_zero.transpose();
  return scores;
}

void update_membership(const double* score, int clusters, double cutoff, bool keep_support,
                       double* posterior) {
  const double best = *std::max_element(score, score + clusters);
  double total = 0;
  for (int k = 0; k < clusters; ++k) {
    const bool kept = best - score[k] < cutoff || (keep_support && posterior[k] > 0);
    posterior[k] = kept ? std::exp(score[k] - best) : 0;
    total += posterior[k];
  }
  for (int k = 0; k < clusters; ++k) posterior[k] /= total;
}

double estimate_blocks(const BinaryMatrix& data, Missingness missingness, Side side, State& state) {
  const ByValue<Matrix> counts = block_counts(state, side);
  const Matrix observed = counts[0] + counts[1];
  const Matrix probability = block_rate(counts[1], observed, data.count(1) / data.observed());
  state.parameters.probability = oriented(probability, side);
  const double of_values = binomial_log_likelihood(counts[1], counts[0], probability);
  if (missingness != Missingness::kCategorical) return of_values;

  const Matrix missing = state.posterior[side].transpose() * missing_tallies(data, state, side);
  const Matrix rate = block_rate(missing, missing + observed, 1 - data.observed() / data.cells());
  state.parameters.missing_rate = oriented(rate, side);
  return of_values + binomial_log_likelihood(missing, observed, rate);
}

namespace {

void relabel_plain_side(const BinaryMatrix& data, Missingness missingness, Side side,
                        State& state) {
  constexpr double kCutoff = 23;  // A probability of 1e-10.
  if (state.parameters.probability.size() == 0) estimate_blocks(data, missingness, side, state);
  RowMatrix& posterior = state.posterior[side];
  RowMatrix scores =
      value_scores(state.tallies[side], oriented(state.parameters.probability, side));
  if (missingness == Missingness::kCategorical) scores += mask_scores(data, state, side);
  scores.rowwise() += log_shares(posterior).transpose();
  for (Index i = 0; i < posterior.rows(); ++i) {
    update_membership(&scores(i, 0), static_cast<int>(posterior.cols()), kCutoff, false,
                      &posterior(i, 0));
  }
}

}  // namespace

void update_plain_side(const BinaryMatrix& data, Missingness missingness, Side side, bool held,
                       State& state) {
  refresh_tallies(data, side, state);
  if (!held) relabel_plain_side(data, missingness, side, state);
  state.bound = estimate_blocks(data, missingness, side, state) +
                membership_bound(state.posterior[kRows]) + membership_bound(state.posterior[kCols]);
}

}  // namespace latentblocks::mnar
