#include "mnar/ballot_terms.h"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cstdint>

#include "core/spectral.h"
#include "mnar/block_chance.h"
#include "mnar/blocks.h"

namespace latentblocks::mnar {
namespace {

// The terms before the factors.
enum Level : Index { kRowLevel, kColLevel, kSlope };

// Those that are 1 for every node of a side.
std::vector<Level> constant_terms(Side side) {
  if (side == kRows) return {kColLevel, kSlope};
  return {kRowLevel};
}

constexpr int kMostFactors = 10;
constexpr double kVotesPerFactor = 8;  // Of an average node.
constexpr double kFewestVotes = 24;    // With fewer, factors cost time and find little.

// E expit(x) for a normal x is close to expit(mean * moderation(variance)).
double moderation(double variance) { return 1 / std::sqrt(1 + variance * M_PI / 8); }

struct Vote {
  int neighbour;
  float value;
  float offset;  // The log-odds of its blocks.
};
using Votes = BySide<std::vector<std::vector<Vote>>>;

// How many columns each row draws, to stand for its unlisted zeros.
int count_draws(const BinaryMatrix& data) {
  return data.unlisted() == kZero ? static_cast<int>(data.count(kOne) / data.nodes(kRows)) + 1 : 0;
}

Votes collect_votes(const BinaryMatrix& data, const BlockChance& chance, double shift,
                    Random& random, const RunContext& context) {
  const int rows = data.nodes(kRows);
  const int cols = data.nodes(kCols);
  const int draws = count_draws(data);
  Votes votes;
  for (const Side side : kSides) votes[side].resize(data.nodes(side));
  const auto add = [&](int i, int j, int value) {
    const auto offset = static_cast<float>(logit(chance(i, j, kOne)) + shift);
    votes[kRows][i].push_back({j, static_cast<float>(value), offset});
    votes[kCols][j].push_back({i, static_cast<float>(value), offset});
  };
  for (int i = 0; i < rows; ++i) {
    context.check();
    for (const int value : {0, 1}) {
      for (const int j : data.neighbours(kRows, i, value)) add(i, j, value);
    }
    for (int k = 0; k < draws; ++k) {
      const int j = random.index(cols);
      if (data.state(i, j) == kZero) add(i, j, 0);
    }
  }
  return votes;
}

// The rows' leading directions in the residuals of the blocks, each with a mean square of 1.
RowMatrix residual_directions(const Votes& votes, int rank, Random& random,
                              const RunContext& context) {
  const auto gram_product = [&](RowMatrix& block) {
    for (const Side side : {kCols, kRows}) {
      RowMatrix image = RowMatrix::Zero(static_cast<Index>(votes[side].size()), block.cols());
      for (Index i = 0; i < image.rows(); ++i) {
        context.check();
        for (const Vote& vote : votes[side][i]) {
          image.row(i) += (vote.value - expit(vote.offset)) * block.row(vote.neighbour);
        }
      }
      block = std::move(image);
    }
  };
  const int rows = static_cast<int>(votes[kRows].size());
  RowMatrix directions = iterate_subspace(gram_product, rows, rank, random);
  for (Index k = 0; k < directions.cols(); ++k) {
    directions.col(k) = directions.col(k).normalized() * std::sqrt(rows);
  }
  return zero_padded<RowMatrix>(directions, rows, rank);
}

// One Newton step in a node's means, and its variances. The `constants` stay at 1.
void update_node(const std::vector<Vote>& votes, const NodeFactors& others, const Vector& prior,
                 const std::vector<Level>& constants, int node, NodeFactors& own) {
  constexpr double kLongestStep = 2;
  const auto n = static_cast<Index>(votes.size());
  const Vector mean = own.mean.row(node);
  const Vector variance = own.variance.row(node);
  RowMatrix x(n, mean.size());
  RowMatrix doubt(n, mean.size());
  for (Index k = 0; k < n; ++k) {
    x.row(k) = others.mean.row(votes[k].neighbour);
    doubt.row(k) = others.variance.row(votes[k].neighbour);
    x(k, kSlope) *= votes[k].offset;
    doubt(k, kSlope) *= votes[k].offset * votes[k].offset;
  }
  const Vector centre = x * mean;
  const Vector spread = doubt * (variance + mean.cwiseAbs2()) + x.cwiseAbs2().lazyProduct(variance);
  Vector residual(n);
  Vector weight(n);
  for (Index k = 0; k < n; ++k) {
    const double slope = moderation(spread[k]);
    const double chance = expit((votes[k].offset + centre[k]) * slope);
    residual[k] = votes[k].value - chance;
    weight[k] = chance * (1 - chance) * slope;
  }
  const Vector precision = doubt.transpose() * weight + prior.cwiseInverse();
  Vector gradient = x.transpose() * residual - precision.cwiseProduct(mean);
  for (const Level term : constants) {
    x.col(term).setZero();
    gradient[term] = 0;
  }
  Matrix curvature = x.transpose() * (weight.asDiagonal() * x);
  curvature.diagonal() += precision;
  const Vector step = curvature.llt().solve(gradient);
  own.mean.row(node) += step / std::max(1.0, step.cwiseAbs().maxCoeff() / kLongestStep);
  own.variance.row(node) = curvature.diagonal().cwiseInverse();
  for (const Level term : constants) own.variance(node, term) = 0;
}

Matrix smoothed_probability(const BinaryMatrix& data, const State& state) {
  const ByValue<Matrix> counts = block_counts(state, kRows);
  const Eigen::ArrayXXd votes = (counts[0] + counts[1]).array();
  const double overall = (data.count(kOne) + 0.5) / (data.observed() + 1);
  return (votes * state.parameters.probability.array() + overall) / (votes + 1);
}

int count_factors(const BinaryMatrix& data) {
  if (data.unlisted() == kZero) return 0;
  const double votes = data.observed() / (data.nodes(kRows) + data.nodes(kCols));
  if (votes < kFewestVotes) return 0;
  return static_cast<int>(std::min<double>(kMostFactors, votes / kVotesPerFactor));
}

}  // namespace

double BallotTerms::chance(int row, int col, double block_chance) const {
  constexpr double kLeast = std::numeric_limits<double>::epsilon();
  const double offset = logit(block_chance) + shift;
  Eigen::RowVectorXd u = factors[kRows].mean.row(row);
  u[kSlope] = offset;
  const auto v = factors[kCols].mean.row(col);
  const auto of_u = factors[kRows].variance.row(row);
  const auto of_v = factors[kCols].variance.row(col);
  const double spread = of_u.dot(of_v + v.cwiseAbs2()) + of_v.dot(u.cwiseAbs2());
  const double log_odds = (offset + u.dot(v)) * moderation(spread) - shift;
  return std::clamp(expit(log_odds), kLeast, 1 - kLeast);
}

BallotTerms fit_ballot_terms(const BinaryMatrix& data, State state, bool with_leanings,
                             Random random, const RunContext& context) {
  constexpr int kParts = 16;
  const int rank = count_factors(data);
  // The levels alone settle in a few sweeps, and large data can afford no more.
  const int sweeps = rank == 0 ? 4 : static_cast<int>(std::clamp(2e7 / data.observed(), 6.0, 20.0));
  refresh_tallies(data, kRows, state);
  if (!with_leanings) {
    estimate_blocks(data, Missingness::kIgnored, kRows, state);
    for (Effects& effects : state.parameters.effects) effects.mean.setZero();
  }
  BallotTerms terms;
  terms.with_leanings = with_leanings;
  terms.probability = state.parameters.probability = smoothed_probability(data, state);
  if (count_draws(data) > 0) terms.shift = std::log(1.0 * data.nodes(kCols) / count_draws(data));
  const Votes votes = collect_votes(data, BlockChance(state), terms.shift, random, context);
  BySide<Vector> prior;
  for (const Side side : kSides) {
    NodeFactors& own = terms.factors[side];
    own.mean = own.variance = RowMatrix::Zero(data.nodes(side), kLeadingTerms + rank);
    for (const Level term : constant_terms(side)) own.mean.col(term).setOnes();
    prior[side].setConstant(kLeadingTerms + rank, 0.25);
  }
  prior[kCols][kSlope] = 0.05;
  prior[kRows].tail(rank).setOnes();
  if (rank > 0) {
    terms.factors[kRows].mean.rightCols(rank) = residual_directions(votes, rank, random, context);
  }
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (const Side side : {kCols, kRows}) {
      NodeFactors& own = terms.factors[side];
      const std::vector<Level> constants = constant_terms(side);
      context.parallel_for(kParts, [&](int part) {
        const auto edge = [&](std::int64_t k) {
          return static_cast<int>(k * data.nodes(side) / kParts);
        };
        for (int i = edge(part); i < edge(part + 1); ++i) {
          context.check();
          update_node(votes[side][i], terms.factors[other(side)], prior[side], constants, i, own);
        }
      });
      prior[side] = (own.mean.cwiseAbs2() + own.variance).colwise().mean();
    }
  }
  return terms;
}

}  // namespace latentblocks::mnar
