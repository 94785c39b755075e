#include "dzipirm/chain.h"

#include <cmath>
#include <cstdint>

#include "dzipirm/beam.h"
#include "dzipirm/block_update.h"
#include "dzipirm/effect_update.h"
#include "dzipirm/membership_update.h"
#include "dzipirm/split_merge.h"
#include "laws/poisson.h"

namespace latentblocks::dzipirm {
namespace {

double log_factorials(const Network& network) {
  double sum = 0;
  for (const SparsePeriod& period : network.periods) {
    for (const double count : period.side[kRows].positive.count) sum -= Poisson().constant(count);
  }
  if (network.undirected()) sum /= 2;
  for (const double count : network.loops) sum -= count > 0 ? Poisson().constant(count) : 0;
  return sum;
}

double log_likelihood(const Totals& totals, const Blocks& blocks) {
  double sum = 0;
  for (int block = 0; block < totals.n_blocks(); ++block) {
    sum += totals.log_likelihood(block, blocks[totals.index(block)], blocks);
  }
  return sum;
}

void record_hyperparameters(const State& state, Chain& chain) {
  chain.activity_yes.push_back(state.activity_prior.yes);
  chain.activity_no.push_back(state.activity_prior.no);
  chain.effect_shape.push_back(state.effect_prior.shape);
  chain.effect_power.push_back(state.effect_prior.power);
  chain.modes.resize(state.modes.size());
  for (std::size_t m = 0; m < state.modes.size(); ++m) {
    chain.modes[m].clusters.push_back(state.modes[m].n_clusters());
    chain.modes[m].concentration.push_back(state.modes[m].concentration);
    chain.modes[m].stickiness.push_back(state.modes[m].stickiness);
    chain.modes[m].novelty.push_back(state.modes[m].novelty);
  }
}

bool is_kept(const Schedule& schedule, int iteration) {
  const std::int64_t done = iteration - schedule.warmup;
  const int after_warmup = schedule.iterations - schedule.warmup;
  return done >= 0 &&
         (done + 1) * schedule.kept / after_warmup > done * schedule.kept / after_warmup;
}

}  // namespace

Chain run_chain(const Network& network, const Priors& priors, const Schedule& schedule, State state,
                Random& random, const RunContext& context) {
  const double constant = log_factorials(network);
  SplitMerge split_merge(network, priors, random, context);
  Chain chain;
  for (int iteration = 0; iteration < schedule.iterations; ++iteration) {
    int jumps = 0;
    for (int m = 0; m < network.n_modes(); ++m) {
      if (schedule.move_paths) sample_paths(network, priors, kSides[m], state, random, context);
      state.drop_empty_clusters();
      for (int tried = 0; tried < schedule.split_merge; ++tried) {
        context.check();
        if (split_merge.attempt(kSides[m], state)) ++jumps;
      }
      update_membership_prior(state.modes[m], priors, random);
    }
    update_effects(network, priors, state, random, context);
    const Totals totals(network, state);
    update_blocks(network, priors, totals, state, random);

    chain.log_likelihood.push_back(log_likelihood(totals, state.blocks) - constant);
    chain.jumps.push_back(jumps);
    record_hyperparameters(state, chain);
    if (is_kept(schedule, iteration)) chain.draws.push_back(to_draw(state));
    context.tick();
  }
  return chain;
}

}  // namespace latentblocks::dzipirm
