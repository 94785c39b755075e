#include "mnar/gibbs.h"

#include <algorithm>
#include <utility>

namespace latentblocks::mnar {
namespace {

// One node's cells, with the other side held still.
class Node {
 public:
  Node(const BinaryMatrix& data, Side side, const Parameters& parameters, const Labels& labels)
      : data_(data),
        side_(side),
        probability_(oriented(parameters.probability, side)),
        other_labels_(labels),
        outcome_(data.nodes(other(side))) {
    const Eigen::MatrixX2d& effects = parameters.effects[other(side)].mean;
    const Eigen::ArrayXd presence = effects.col(kPresence).array() + parameters.intercept;
    other_odds_ = {(presence - effects.col(kLeaning).array()).exp(),
                   (presence + effects.col(kLeaning).array()).exp()};
  }

  void load(int node) {
    std::fill(outcome_.begin(), outcome_.end(), kMissing);
    for (const int value : {0, 1}) {
      for (const int neighbour : data_.neighbours(side_, node, value)) outcome_[neighbour] = value;
    }
  }

  double log_likelihood(int cluster, const Eigen::Vector2d& effects) const {
    const double odds0 = std::exp(effects[kPresence] - effects[kLeaning]);
    const double odds1 = std::exp(effects[kPresence] + effects[kLeaning]);
    double total = 0;
    double product = 1;
    for (std::size_t j = 0; j < outcome_.size(); ++j) {
      const double one = probability_(cluster, other_labels_[j]);
      const double hidden0 = (1 - one) / (1 + odds0 * other_odds_[0][j]);
      const double hidden1 = one / (1 + odds1 * other_odds_[1][j]);
      const std::array<double, 3> chance{hidden0 * odds0 * other_odds_[0][j],
                                         hidden1 * odds1 * other_odds_[1][j], hidden0 + hidden1};
      product *= chance[outcome_[j]];
      if (product < 1e-200) total += std::log(std::exchange(product, 1));
    }
    return total + std::log(product);
  }

 private:
  const BinaryMatrix& data_;
  Side side_;
  Matrix probability_;
  const Labels& other_labels_;
  ByValue<Eigen::ArrayXd> other_odds_;
  std::vector<int> outcome_;
};

// Draws each node's cluster given its effects, then moves its effects by a Metropolis step.
void sample_side(const BinaryMatrix& data, Side side, const Vector& shares, Parameters& parameters,
                 BySide<Labels>& labels, Random& random) {
  Node node(data, side, parameters, labels[other(side)]);
  Effects& effects = parameters.effects[side];
  const Eigen::Array2d prior = effects.prior_variance.array().max(1e-300);
  const Eigen::Array2d step_size = 1.5 * (data.nodes(other(side)) / 8.0 + 1 / prior).rsqrt();
  const int clusters = static_cast<int>(shares.size());
  Vector fit(clusters);
  for (int i = 0; i < data.nodes(side); ++i) {
    node.load(i);
    const Eigen::Vector2d current = effects.mean.row(i);
    for (int k = 0; k < clusters; ++k) fit[k] = node.log_likelihood(k, current);
    const Vector weights = shares.array() * (fit.array() - fit.maxCoeff()).exp();
    const int cluster = labels[side][i] = random.categorical(weights.data(), clusters);

    Eigen::Vector2d proposed = current;
    for (const int effect : {kPresence, kLeaning}) {
      proposed[effect] += step_size[effect] * random.normal();
    }
    const double log_ratio =
        node.log_likelihood(cluster, proposed) - fit[cluster] -
        ((proposed.array().square() - current.array().square()) / prior).sum() / 2;
    if (std::log(random.uniform()) < log_ratio) effects.mean.row(i) = proposed;
  }
}

}  // namespace

BySide<Eigen::MatrixXi> sample_labels(const BinaryMatrix& data, const Parameters& truth,
                                      const BySide<Vector>& shares, const BySide<Labels>& labels,
                                      int draws, Random random, const RunContext& context) {
  Parameters parameters = truth;
  BySide<Labels> current = labels;
  BySide<Eigen::MatrixXi> history{Eigen::MatrixXi(data.nodes(kRows), draws),
                                  Eigen::MatrixXi(data.nodes(kCols), draws)};
  for (int draw = 0; draw < draws; ++draw) {
    for (const Side side : kSides) {
      context.check();
      sample_side(data, side, shares[side], parameters, current, random);
      std::copy(current[side].begin(), current[side].end(), history[side].col(draw).data());
    }
  }
  return history;
}

}  // namespace latentblocks::mnar
