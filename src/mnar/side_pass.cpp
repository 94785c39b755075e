#include "mnar/side_pass.h"

#include <algorithm>
#include <cstdint>

#include "mnar/blocks.h"

namespace latentblocks::mnar {
namespace {

// A membership this far below the node's best, 1 in 200, is set to zero. The posterior is still a
// distribution, so the bound is still exact for it, and the cost of a cell stops growing with K L.
constexpr double kCutoff = 5.3;
constexpr double kImpossible = -std::numeric_limits<double>::infinity();

double effects_bound(const Effects& effects) {
  return effect_bound(effects, kPresence) + effect_bound(effects, kLeaning);
}

// What all the nodes of a pass share.
struct PassInput {
  const Tallies& tallies;
  RowMatrix probability;
  RowMatrix value_scores;
  Vector log_shares;
  Relabel relabel;
};

// Scores one node at a time in the clusters that it has, and in those that could take it.
class NodeScorer {
 public:
  NodeScorer(const PassInput& input, NodeCells& cells)
      : input_(input),
        cells_(cells),
        clusters_(static_cast<int>(input.probability.rows())),
        width_(static_cast<int>(input.probability.cols())),
        score_(clusters_),
        terms_(clusters_),
        blocks_(clusters_, std::vector<BlockTerms>(width_)) {}

  void run(int node, const Factor& own, SidePass& pass) {
    pass.nodes[node] = cells_.load(node, own);
    double* const posterior = &pass.posterior(node, 0);
    score_.setConstant(kImpossible);
    for (int k = 0; k < clusters_; ++k) {
      if (posterior[k] > 0) evaluate(node, k);
    }
    if (input_.relabel != Relabel::kNo) {
      evaluate_rivals(node);
      update_membership(score_.data(), clusters_, kCutoff, input_.relabel == Relabel::kKeepSupport,
                        posterior);
    }
    for (int k = 0; k < clusters_; ++k) {
      if (posterior[k] == 0) continue;
      pass.nodes[node].add(terms_[k], posterior[k]);
      pass.memberships[node].push_back({k, posterior[k], with_observed(node, k)});
    }
  }

 private:
  void evaluate(int node, int cluster) {
    terms_[cluster] =
        cells_.missing_terms(&input_.probability(cluster, 0), blocks_[cluster].data());
    terms_[cluster].value += input_.value_scores(node, cluster);
    score_[cluster] = terms_[cluster].value + input_.log_shares[cluster];
  }

  // A missing cell's log probability is concave in pi, so its tangent at the best cluster so far
  // rules out most others without visiting the cells.
  void evaluate_rivals(int node) {
    int leader = 0;
    score_.maxCoeff(&leader);
    slope_.resize(width_);
    for (int l = 0; l < width_; ++l) {
      const double probability = input_.probability(leader, l);
      slope_[l] = blocks_[leader][l].gradient / (probability * (1 - probability));
    }
    const auto tangent = [&](int k) {
      return input_.value_scores(node, k) + input_.log_shares[k] +
             input_.probability.row(k).dot(slope_);
    };
    const double offset = score_[leader] - tangent(leader);
    double best = score_[leader];
    for (int k = 0; k < clusters_; ++k) {
      if (score_[k] != kImpossible || offset + tangent(k) < best - kCutoff) continue;
      evaluate(node, k);
      best = std::max(best, score_[k]);
    }
  }

  std::vector<BlockTerms> with_observed(int node, int cluster) const {
    std::vector<BlockTerms> blocks = blocks_[cluster];
    for (int l = 0; l < width_; ++l) {
      const double probability = input_.probability(cluster, l);
      const double ones = input_.tallies.count[1](node, l);
      const double observed = ones + input_.tallies.count[0](node, l);
      blocks[l].gradient += ones - observed * probability;
      blocks[l].curvature += observed * probability * (1 - probability);
    }
    return blocks;
  }

  const PassInput& input_;
  NodeCells& cells_;
  int clusters_;
  int width_;
  Vector score_;
  Eigen::RowVectorXd slope_;
  std::vector<NodeTerms> terms_;
  std::vector<std::vector<BlockTerms>> blocks_;
};

}  // namespace

double effect_bound(const Effects& effects, Effect effect) {
  const double prior = effects.prior_variance[effect];
  const Eigen::ArrayXd ratio = effects.variance.col(effect) / prior;
  return ((ratio.log() + 1 - ratio).sum() - effects.mean.col(effect).squaredNorm() / prior) / 2;
}

SidePass pass_over_side(const BinaryMatrix& data, const State& state, const Parameters& parameters,
                        Side side, Relabel relabel, const RunContext& context) {
  constexpr double kCellsWorthSharing = 1e5;
  const int nodes = data.nodes(side);
  const Matrix probability = oriented(parameters.probability, side);
  const PassInput input{state.tallies[side], probability,
                        value_scores(state.tallies[side], probability),
                        log_shares(state.posterior[side]), relabel};
  const FactorTable table(parameters.effects[other(side)], state.posterior[other(side)]);
  SidePass pass{state.posterior[side], 0, std::vector<NodeTerms>(nodes),
                std::vector<std::vector<Membership>>(nodes)};

  const int parts = data.cells() < kCellsWorthSharing ? 1 : context.threads();
  context.with_threads(parts).parallel_for(parts, [&](int part) {
    NodeCells cells(data, side, table);
    NodeScorer scorer(input, cells);
    const auto edge = [&](std::int64_t k) { return static_cast<int>(k * nodes / parts); };
    for (int node = edge(part); node < edge(part + 1); ++node) {
      context.check();
      scorer.run(node, node_factor(parameters.effects[side], node, parameters.intercept), pass);
    }
  });

  for (const NodeTerms& terms : pass.nodes) pass.bound += terms.value;
  pass.bound += membership_bound(pass.posterior) + membership_bound(state.posterior[other(side)]) +
                effects_bound(parameters.effects[kRows]) + effects_bound(parameters.effects[kCols]);
  return pass;
}

}  // namespace latentblocks::mnar
