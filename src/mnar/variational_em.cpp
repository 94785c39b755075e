#include "mnar/variational_em.h"

#include <utility>

#include "mnar/blocks.h"
#include "mnar/newton.h"

namespace latentblocks::mnar {

VariationalEm::VariationalEm(const BinaryMatrix& data, Missingness missingness, double tolerance,
                             const RunContext& context, BySide<bool> held)
    : data_(data),
      missingness_(missingness),
      tolerance_(tolerance),
      context_(context),
      held_(held) {}

State VariationalEm::start_from(BySide<RowMatrix> posterior) const {
  constexpr int kSettlingSweeps = 3;
  State state;
  state.posterior = std::move(posterior);
  if (!has_effects(missingness_)) return state;
  refresh_tallies(data_, kRows, state);
  estimate_blocks(data_, missingness_, kRows, state);
  state.parameters = initial_parameters(data_, missingness_, state.parameters.probability);
  restart(state, kRows);
  // The labels wait for the effects, or they would start to explain what the leanings should.
  for (int k = 0; k < kSettlingSweeps; ++k) sweep(state, Relabel::kNo);
  return state;
}

void VariationalEm::restart(State& state, Side first) const {
  if (!has_effects(missingness_)) state.parameters = {};
  state.proposal = state.parameters;
  state.next_side = first;
  state.bound = -std::numeric_limits<double>::infinity();
  state.converged = false;
  state.trace.clear();
}

// The pass that updates this side's memberships also judges the step proposed after the last pass,
// so a step costs no pass of its own unless it has to be shortened.
void VariationalEm::update_side_with_effects(State& state, Relabel relabel) const {
  constexpr int kShortenings = 3;
  const Side side = state.next_side;
  refresh_tallies(data_, side, state);
  SidePass pass = pass_over_side(data_, state, state.proposal, side, relabel, context_);
  if (relabel == Relabel::kFreely) relabel = Relabel::kKeepSupport;
  for (int k = 1; k <= kShortenings && !(pass.bound >= state.bound); ++k) {
    const bool give_up = k == kShortenings || std::isnan(pass.bound);
    state.proposal = give_up ? state.parameters : blend(state.parameters, state.proposal, 0.25);
    pass = pass_over_side(data_, state, state.proposal, side, relabel, context_);
  }
  state.parameters = std::move(state.proposal);
  state.proposal = newton_step(state.parameters, pass, side, missingness_);
  state.posterior[side] = std::move(pass.posterior);
  state.bound = pass.bound;
}

void VariationalEm::sweep(State& state, Relabel relabel) const {
  for (int k = 0; k < 2; ++k) {
    context_.check();
    const bool held = held_[state.next_side];
    if (has_effects(missingness_)) {
      update_side_with_effects(state, held ? Relabel::kNo : relabel);
    } else {
      update_plain_side(data_, missingness_, state.next_side, held, state);
    }
    state.next_side = other(state.next_side);
  }
  context_.tick();
}

bool VariationalEm::improve(State& state, int sweeps) const {
  for (int k = 0; k < sweeps && !state.converged; ++k) {
    const double before = state.bound;
    sweep(state, Relabel::kFreely);
    state.trace.push_back(state.bound);
    state.converged = state.bound - before <= tolerance_ * (std::abs(state.bound) + 100);
  }
  return state.converged;
}

double VariationalEm::penalty(Clusters clusters) const {
  double total = n_block_parameters(missingness_, clusters) * std::log(data_.cells());
  for (const Side side : kSides) total += (clusters[side] - 1) * std::log(data_.nodes(side));
  return total / 2;
}

Score VariationalEm::score(const State& state) const {
  constexpr double kLogTwoPiE = 2.8378770664093453;
  Score score{state.bound, state.bound, state.bound};
  score.charge(penalty(clusters_of(state)));
  for (const Side side : kSides) {
    score.icl -= entropy(state.posterior[side]);
    const Eigen::MatrixX2d& variance = state.parameters.effects[side].variance;
    score.effects_entropy +=
        (variance.leftCols(n_effects(missingness_)).array().log() + kLogTwoPiE).sum() / 2;
  }
  return score;
}

}  // namespace latentblocks::mnar
