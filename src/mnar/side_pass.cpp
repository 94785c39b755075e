#include "mnar/side_pass.h"

#include <algorithm>
#include <cstdint>

#include "mnar/blocks.h"

namespace latentblocks::mnar {
namespace {

// A membership this far below the line's best, 1 in 200, is set to zero. The posterior is still a
// distribution, so the bound is still exact for it, and the cost of a cell stops growing with K L.
constexpr double kCutoff = 5.3;
constexpr double kImpossible = -std::numeric_limits<double>::infinity();

// Minus the divergence of the effects' posterior from their prior.
double effects_bound(const Effects& effects) {
  double total = 0;
  for (const int effect : {kPresence, kLeaning}) {
    const double prior = effects.prior_variance[effect];
    const Eigen::ArrayXd ratio = effects.variance.col(effect) / prior;
    total += (ratio.log() + 1 - ratio).sum() - effects.mean.col(effect).squaredNorm() / prior;
  }
  return total / 2;
}

// What all the lines of a pass share.
struct PassInput {
  const Tallies& tallies;
  RowMatrix probability;
  RowMatrix value_scores;
  Vector log_shares;
  Relabel relabel;
};

// Scores one line at a time in the clusters that it has, and in those that could take it.
class LineScorer {
 public:
  LineScorer(const PassInput& input, LineCells& cells)
      : input_(input),
        cells_(cells),
        clusters_(static_cast<int>(input.probability.rows())),
        width_(static_cast<int>(input.probability.cols())),
        score_(clusters_),
        terms_(clusters_),
        blocks_(clusters_, std::vector<BlockTerms>(width_)) {}

  void run(int line, const Factor& own, SidePass& pass) {
    pass.lines[line] = cells_.load(line, own);
    double* const posterior = &pass.posterior(line, 0);
    score_.setConstant(kImpossible);
    for (int k = 0; k < clusters_; ++k) {
      if (posterior[k] > 0) evaluate(line, k);
    }
    if (input_.relabel != Relabel::kNo) {
      evaluate_rivals(line);
      update_membership(score_.data(), clusters_, kCutoff, input_.relabel == Relabel::kKeepSupport,
                        posterior);
    }
    for (int k = 0; k < clusters_; ++k) {
      if (posterior[k] == 0) continue;
      pass.lines[line].add(terms_[k], posterior[k]);
      pass.memberships[line].push_back({k, posterior[k], with_observed(line, k)});
    }
  }

 private:
  void evaluate(int line, int cluster) {
    terms_[cluster] =
        cells_.missing_terms(&input_.probability(cluster, 0), blocks_[cluster].data());
    terms_[cluster].value += input_.value_scores(line, cluster);
    score_[cluster] = terms_[cluster].value + input_.log_shares[cluster];
  }

  // A missing cell's log probability is concave in pi, so its tangent at the best cluster so far
  // rules out most others without visiting the cells.
  void evaluate_rivals(int line) {
    int leader = 0;
    score_.maxCoeff(&leader);
    slope_.resize(width_);
    for (int l = 0; l < width_; ++l) {
      const double probability = input_.probability(leader, l);
      slope_[l] = blocks_[leader][l].gradient / (probability * (1 - probability));
    }
    const auto tangent = [&](int k) {
      return input_.value_scores(line, k) + input_.log_shares[k] +
             input_.probability.row(k).dot(slope_);
    };
    const double offset = score_[leader] - tangent(leader);
    double best = score_[leader];
    for (int k = 0; k < clusters_; ++k) {
      if (score_[k] != kImpossible || offset + tangent(k) < best - kCutoff) continue;
      evaluate(line, k);
      best = std::max(best, score_[k]);
    }
  }

  std::vector<BlockTerms> with_observed(int line, int cluster) const {
    std::vector<BlockTerms> blocks = blocks_[cluster];
    for (int l = 0; l < width_; ++l) {
      const double probability = input_.probability(cluster, l);
      const double ones = input_.tallies.count[1](line, l);
      const double observed = ones + input_.tallies.count[0](line, l);
      blocks[l].gradient += ones - observed * probability;
      blocks[l].curvature += observed * probability * (1 - probability);
    }
    return blocks;
  }

  const PassInput& input_;
  LineCells& cells_;
  int clusters_;
  int width_;
  Vector score_;
  Eigen::RowVectorXd slope_;
  std::vector<LineTerms> terms_;
  std::vector<std::vector<BlockTerms>> blocks_;
};

}  // namespace

SidePass pass_over_side(const BinaryMatrix& data, const State& state, const Parameters& parameters,
                        Side side, Relabel relabel, const RunContext& context) {
  constexpr double kCellsWorthSharing = 1e5;
  const int lines = data.lines(side);
  const Matrix probability = oriented(parameters.probability, side);
  const PassInput input{state.tallies[side], probability,
                        value_scores(state.tallies[side], probability),
                        log_shares(state.posterior[side]), relabel};
  const PartnerTable table(parameters.effects[other(side)], state.posterior[other(side)]);
  SidePass pass{state.posterior[side], 0, std::vector<LineTerms>(lines),
                std::vector<std::vector<Membership>>(lines)};

  const int parts = data.cells() < kCellsWorthSharing ? 1 : context.threads();
  context.with_threads(parts).parallel_for(parts, [&](int part) {
    LineCells cells(data, side, table);
    LineScorer scorer(input, cells);
    const auto edge = [&](std::int64_t k) { return static_cast<int>(k * lines / parts); };
    for (int line = edge(part); line < edge(part + 1); ++line) {
      context.check();
      scorer.run(line, line_factor(parameters.effects[side], line, parameters.intercept), pass);
    }
  });

  for (const LineTerms& terms : pass.lines) pass.bound += terms.value;
  pass.bound += membership_bound(pass.posterior) + membership_bound(state.posterior[other(side)]) +
                effects_bound(parameters.effects[kRows]) + effects_bound(parameters.effects[kCols]);
  return pass;
}

}  // namespace latentblocks::mnar
