#include "dzipirm/block_update.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "dzipirm/block_proposal.h"

namespace latentblocks::dzipirm {
namespace {

// The Gibbs step below crawls where the data fix little more than intensity x activity. An
// independent proposal crosses that ridge at once.
Block leap(const BlockProposal& proposal, const Block& current, Random& random) {
  const Block candidate = proposal.draw(random);
  const double log_ratio = proposal.log_weight(candidate) - proposal.log_weight(current);
  return std::log(random.uniform()) < log_ratio ? candidate : current;
}

// How many of the zeros came from the Poisson law: the sum of their r.
double draw_active_zeros(double zeros, double intensity, const Chance& activity, Random& random) {
  if (zeros == 0) return 0;
  const double share = 1 / (1 + std::exp(activity.log_no - activity.log_yes + intensity));
  return static_cast<double>(random.binomial(static_cast<std::int64_t>(zeros), share));
}

// The paper's conditionals. Adds the block's active and inactive cells to those of each layer.
Block gibbs_step(const Priors& priors, const State& state, const Totals& totals, int number,
                 Block block, std::vector<BetaLaw>& layers, Random& random) {
  GammaLaw intensity{priors.intensity_shape, priors.intensity_rate};
  const double current = std::exp(block.log_intensity);
  totals.for_tallies(number, [&](int layer, int sum, const Tally& tally) {
    const double scale = state.blocks.scale(sum);
    const double active =
        tally.positives + draw_active_zeros(tally.zeros, current * scale,
                                            state.blocks.activity(block, layer), random);
    intensity.shape += tally.count;
    intensity.rate += active * scale;
    layers[layer].yes += active;
    layers[layer].no += tally.cells() - active;
  });
  if (priors.zero_rate == ZeroRate::kBlock) {
    block.activity = std::exchange(layers.front(), state.activity_prior).draw(random);
  }
  block.log_intensity = intensity.draw(random);
  return block;
}

// Given n activities, of which `sum` holds the summed logs. Both c and d stay above 1. Below it
// the prior piles up at w = 0, where an empty block costs nothing, and small clusters multiply.
BetaLaw draw_activity_prior(const BetaLaw& current, const Chance& sum, int n, double size_mean,
                            Random& random) {
  const auto law = [](double logit, double size) {
    return BetaLaw{1 + size / (1 + std::exp(-logit)), 1 + size / (1 + std::exp(logit))};
  };
  const auto log_likelihood = [&](const BetaLaw& prior) {
    return prior.yes * sum.log_yes + prior.no * sum.log_no - n * prior.log_normaliser();
  };
  const BetaLaw excess{std::max(current.yes - 1, 1e-14), std::max(current.no - 1, 1e-14)};
  double size = excess.yes + excess.no;
  const auto logit_density = [&](double x) {
    return log_likelihood(law(x, size)) - log_add(0, x) - log_add(0, -x);
  };
  const double logit = slice_step(std::log(excess.yes / excess.no), logit_density, random);
  size = slice_positive(
      size, size_mean, [&](double x) { return log_likelihood(law(logit, x)); }, random);
  return law(logit, size);
}

}  // namespace

Block draw_prior_block(const Priors& priors, const State& state, Random& random) {
  Block block{GammaLaw{priors.intensity_shape, priors.intensity_rate}.draw(random), {}};
  if (priors.zero_rate == ZeroRate::kBlock) block.activity = state.activity_prior.draw(random);
  return block;
}

void update_blocks(const Network& network, const Priors& priors, const Totals& totals, State& state,
                   Random& random) {
  const bool by_block = priors.zero_rate == ZeroRate::kBlock;
  std::vector<Block> drawn(totals.n_blocks());
  std::vector<BetaLaw> layers(state.blocks.n_layers(), state.activity_prior);
  Chance sum{0, 0};
  int n_informed = 0;
  for (int number = 0; number < totals.n_blocks(); ++number) {
    if (totals.cells(number) == 0) continue;
    Block block = state.blocks[totals.index(number)];
    if (by_block) block = leap(BlockProposal(priors, state, totals, number), block, random);
    drawn[number] = gibbs_step(priors, state, totals, number, block, layers, random);
    sum.log_yes += drawn[number].activity.log_yes;
    sum.log_no += drawn[number].activity.log_no;
    ++n_informed;
  }
  // The blocks without a cell are summed out here, and drawn afterwards.
  if (by_block && priors.activity_size.learnt) {
    state.activity_prior = draw_activity_prior(state.activity_prior, sum, n_informed,
                                               priors.activity_size.mean, random);
  }
  if (priors.zero_rate == ZeroRate::kPeriod) {
    std::vector<Chance> shared;
    shared.reserve(layers.size());
    for (const BetaLaw& law : layers) shared.push_back(law.draw(random));
    state.blocks =
        Blocks(state.clusters(), network.undirected(), std::move(shared), network.levels);
  }
  for (int number = 0; number < totals.n_blocks(); ++number) {
    const bool informed = totals.cells(number) > 0;
    state.blocks.set(totals.index(number),
                     informed ? drawn[number] : draw_prior_block(priors, state, random));
  }
}

}  // namespace latentblocks::dzipirm
