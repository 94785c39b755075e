#include "zipdlbm/smoothing.h"

#include "zipdlbm/memberships.h"
#include "zipdlbm/moves.h"

namespace latentblocks::zipdlbm {
namespace {

constexpr int kRounds = 3;
constexpr int kSweepsBetween = 3;
constexpr double kLeastShare = 1e-12;

// Refits each network to the state's expected counts, and puts its output in the state.
void train_networks(const Engine& engine, State& state, const std::vector<double>& time,
                    const OdeOptions& options, const Random& random, Networks& networks) {
  const auto train = [&](const Matrix& counts, int task, std::optional<OdeNetwork>& network) {
    Random own = random.child(task);
    OdeFit fit =
        fit_ode(counts, time, options, network ? &*network : nullptr, own, engine.context());
    network = std::move(fit.network);
    return Matrix(fit.shares.cwiseMax(kLeastShare).cwiseMin(1 - kLeastShare));
  };
  for (const Side side : kSides) {
    SideState& own = state.side[side];
    if (own.clusters() > 1) {
      own.prior = train(drawn_counts(own), side, networks.shares[side]);
    } else {
      networks.shares[side].reset();
    }
  }
  if (engine.model().zero_inflated) {
    const Matrix counts = engine.likelihood(state).zero_counts(state.parameters);
    state.parameters.sparsity = train(counts, 2, networks.sparsity).col(0);
  }
  state.trace.clear();
}

}  // namespace

Smoothed smooth_with_odes(const Engine& engine, State& state, const std::vector<double>& time,
                          const OdeOptions& options, int max_sweeps, BySide<bool> held,
                          const Random& random) {
  const Hold hold{{true, true}, true, held};
  Smoothed result;
  engine.resume(state, held);
  do {
    engine.improve(state, 1, {{false, false}, false, held});
    for (int round = 1; round <= kRounds; ++round) {
      train_networks(engine, state, time, options, random, result.networks);
      result.converged = engine.improve(state, round < kRounds ? kSweepsBetween : max_sweeps, hold);
      result.trace.insert(result.trace.end(), state.trace.begin(), state.trace.end());
    }
  } while (drop_unused(state));
  return result;
}

}  // namespace latentblocks::zipdlbm
