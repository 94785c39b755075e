#include "dzipirm/draw.h"

#include <cmath>
#include <stdexcept>
#include <utility>

namespace latentblocks::dzipirm {
namespace {

double to_logit(const Chance& chance) { return chance.log_yes - chance.log_no; }

Chance from_logit(double logit) { return {-log_add(0, -logit), -log_add(0, logit)}; }

void require(bool holds) {
  if (!holds) throw std::invalid_argument("the starting state does not fit the network");
}

}  // namespace

std::vector<Chance> prior_shared_activity(const Network& network, const Priors& priors,
                                          const BetaLaw& prior) {
  if (priors.zero_rate == ZeroRate::kBlock) return {};
  if (priors.zero_rate == ZeroRate::kNone) return {Chance{}};
  const int layers = priors.zero_rate == ZeroRate::kPeriod ? network.n_periods() : 1;
  return std::vector<Chance>(layers, Chance::of(prior.yes / (prior.yes + prior.no)));
}

std::vector<Labels> expected_levels(const Network& network, Side mode) {
  std::vector<Labels> levels;
  for (const Side side : kSides) {
    if (!network.reads(mode, side)) continue;
    levels.push_back(network.expected_levels[side]);
    levels.back().resize(static_cast<std::size_t>(network.n_nodes(side)) * network.n_periods());
  }
  return levels;
}

Draw to_draw(const State& state) {
  Draw draw;
  for (const Memberships& members : state.modes) {
    draw.modes.push_back({members.labels(),
                          members.weights,
                          members.concentration,
                          members.stickiness,
                          members.novelty,
                          {}});
    if (state.blocks.levels().n > 1) draw.modes.back().levels = members.levels();
  }
  const Clusters n = state.clusters();
  draw.intensity.resize(n[kRows], n[kCols]);
  draw.activity.resize(n[kRows], n[kCols]);
  for (int k = 0; k < n[kRows]; ++k) {
    for (int l = 0; l < n[kCols]; ++l) {
      draw.intensity(k, l) = std::exp(state.blocks[{k, l}].log_intensity);
      draw.activity(k, l) = to_logit(state.blocks[{k, l}].activity);
    }
  }
  const std::vector<Chance>& shared = state.blocks.shared_activity();
  if (!shared.empty()) {
    draw.activity.resize(state.blocks.n_layers(), 1);
    for (int layer = 0; layer < state.blocks.n_layers(); ++layer) {
      draw.activity(layer) = to_logit(shared[layer]);
    }
  }
  draw.activity_prior = state.activity_prior;
  draw.effect_prior = state.effect_prior;
  return draw;
}

State to_state(const Draw& draw, const Network& network, const Priors& priors) {
  require(static_cast<int>(draw.modes.size()) == network.n_modes());
  State state;
  state.activity_prior = draw.activity_prior;
  state.effect_prior = draw.effect_prior;
  for (const ModeDraw& mode : draw.modes) {
    const int nodes = network.n_nodes(kSides[state.modes.size()]);
    require(mode.labels.size() == static_cast<std::size_t>(nodes) * network.n_periods());
    const std::vector<Labels> expected = expected_levels(network, kSides[state.modes.size()]);
    require(mode.levels.empty() || mode.levels.size() == expected.size());
    Memberships& members =
        state.modes.emplace_back(nodes, mode.labels, mode.weights,
                                 mode.levels.empty() ? expected : mode.levels, network.levels.n);
    members.concentration = mode.concentration;
    members.stickiness = mode.stickiness;
    members.novelty = mode.novelty;
  }
  const Clusters n = state.clusters();
  require(draw.intensity.rows() == n[kRows] && draw.intensity.cols() == n[kCols]);
  std::vector<Chance> shared = prior_shared_activity(network, priors, draw.activity_prior);
  if (priors.zero_rate == ZeroRate::kPeriod) {
    require(draw.activity.size() == network.n_periods());
    for (int t = 0; t < network.n_periods(); ++t) shared[t] = from_logit(draw.activity(t));
  }
  const bool by_block = shared.empty();
  require(!by_block || (draw.activity.rows() == n[kRows] && draw.activity.cols() == n[kCols]));
  state.blocks = Blocks(n, network.undirected(), std::move(shared), network.levels);
  for (int k = 0; k < n[kRows]; ++k) {
    for (int l = 0; l < n[kCols]; ++l) {
      state.blocks.set({k, l}, {std::log(draw.intensity(k, l)),
                                by_block ? from_logit(draw.activity(k, l)) : Chance{}});
    }
  }
  state.drop_empty_clusters();
  return state;
}

}  // namespace latentblocks::dzipirm
