#include "dzipirm/split_merge.h"

#include <array>
#include <cmath>
#include <initializer_list>
#include <utility>
#include <vector>

#include "dzipirm/block_proposal.h"

namespace latentblocks::dzipirm {
namespace {

// Merges are tried more often: there are more of them, and most are refused cheaply.
constexpr double kSplitChance = 0.25;

using Pair = std::array<int, 2>;

ClusterSet set_of(const Memberships& members, std::initializer_list<int> clusters) {
  ClusterSet result(members.n_clusters());
  for (const int cluster : clusters) result[cluster] = 1;
  return result;
}

// Two different numbers below n, in random order.
Pair draw_pair(int n, Random& random) {
  const int first = random.index(n);
  return {first, (first + 1 + random.index(n - 1)) % n};
}

// The proposal for the first half's share of the weight: about how often each was drawn from it.
BetaLaw share_proposal(const Memberships& members, Pair halves) {
  const auto entries = [&](int cluster) {
    double sum = members.sizes(0)[cluster];
    for (int t = 1; t < members.n_periods(); ++t) {
      for (const Flow& flow : members.inflows(t, cluster)) sum += flow.cluster == cluster ? 0 : 1;
    }
    return sum;
  };
  return {entries(halves[0]), entries(halves[1])};
}

// The terms of a split's log acceptance ratio that come from the weights (density, Jacobian and
// proposal), and from choosing the move and its anchors. `n_split` clusters exist after it.
double log_jump(const Memberships& split, Pair halves, int n_split) {
  const double a = split.weights[halves[0]];
  const double b = split.weights[halves[1]];
  const Chance share{-std::log1p(b / a), -std::log1p(a / b)};
  const double n_a = split.total_size(halves[0]);
  const double n_b = split.total_size(halves[1]);
  const double choice =
      (1 - kSplitChance) / kSplitChance * (n_a + n_b) * (n_a + n_b - 1) / (n_split * n_a * n_b);
  return std::log(split.novelty * choice) - share_proposal(split, halves).log_density(share);
}

}  // namespace

bool SplitMerge::attempt(Side mode, State& state) {
  return random_.uniform() < kSplitChance ? split(mode, state) : merge(mode, state);
}

// The terms of the log posterior that involve `clusters`, less the log proposal of their blocks.
double SplitMerge::log_weight(Side mode, const ClusterSet& clusters, const State& state) const {
  const Totals totals(network_, state, mode, clusters);
  double sum = state.modes[mode].log_prior(clusters);
  for (int block = 0; block < totals.n_blocks(); ++block) {
    sum +=
        BlockProposal(priors_, state, totals, block).log_weight(state.blocks[totals.index(block)]);
  }
  return sum;
}

// Draws the blocks of `clusters` from their proposals, and returns log_weight() of the result.
double SplitMerge::redraw_blocks(Side mode, const ClusterSet& clusters, State& state) {
  const Totals totals(network_, state, mode, clusters);
  double sum = state.modes[mode].log_prior(clusters);
  for (int block = 0; block < totals.n_blocks(); ++block) {
    const BlockProposal proposal(priors_, state, totals, block);
    const Block drawn = proposal.draw(random_);
    state.blocks.set(totals.index(block), drawn);
    sum += proposal.log_weight(drawn);
  }
  return sum;
}

bool SplitMerge::adopt_proposal(State& state) {
  std::swap(state, proposal_);
  state.drop_empty_clusters();
  return true;
}

bool SplitMerge::split(Side mode, State& state) {
  const Memberships& whole = state.modes[mode];
  const int n = whole.n_clusters();
  const int cluster = random_.index(n);
  const std::vector<NodePeriod> members = members_of(whole, set_of(whole, {cluster}));
  if (members.size() < 2) return false;
  const Pair chosen = draw_pair(static_cast<int>(members.size()), random_);

  proposal_ = state;
  const Anchors anchors{members[chosen[0]], members[chosen[1]]};
  const double log_division =
      Division(network_, priors_, mode, anchors, proposal_, random_, context_).propose();
  Memberships& divided = proposal_.modes[mode];
  const Pair halves{n, n + 1};
  const Chance share = share_proposal(divided, halves).draw(random_);
  divided.weights[n] = whole.weights[cluster] * std::exp(share.log_yes);
  divided.weights[n + 1] = whole.weights[cluster] * std::exp(share.log_no);

  const double log_ratio = redraw_blocks(mode, set_of(divided, {n, n + 1}), proposal_) -
                           log_weight(mode, set_of(whole, {cluster}), state) +
                           log_jump(divided, halves, n + 1) - log_division;
  return std::log(random_.uniform()) < log_ratio && adopt_proposal(state);
}

bool SplitMerge::merge(Side mode, State& state) {
  const Memberships& divided = state.modes[mode];
  const int n = divided.n_clusters();
  if (n < 2) return false;
  const Pair halves = draw_pair(n, random_);

  proposal_ = state;
  const int cluster =
      proposal_.add_cluster(mode, divided.weights[halves[0]] + divided.weights[halves[1]]);
  Memberships& whole = proposal_.modes[mode];
  Anchors anchors{};
  for (const int half : {0, 1}) {
    const std::vector<NodePeriod> members = members_of(divided, set_of(divided, {halves[half]}));
    anchors[half] = members[random_.index(static_cast<int>(members.size()))];
    for (const NodePeriod& member : members) whole.relabel(member.period, member.node, cluster);
  }

  const double level = std::log(random_.uniform());
  double log_ratio = redraw_blocks(mode, set_of(whole, {cluster}), proposal_) -
                     log_weight(mode, set_of(divided, {halves[0], halves[1]}), state) -
                     log_jump(divided, halves, n);
  // The probability of the reverse division is costly, and can only lower the ratio.
  if (!(level < log_ratio)) return false;
  reverse_ = state;
  log_ratio += Division(network_, priors_, mode, anchors, reverse_, random_, context_)
                   .log_probability(divided);
  return level < log_ratio && adopt_proposal(state);
}

}  // namespace latentblocks::dzipirm
