#include "zipdlbm/momentum.h"

#include <utility>

namespace latentblocks::zipdlbm {
namespace {

// The first sweeps jump about, and say little of the way ahead.
constexpr int kPlainSweeps = 2;

// The factor by which to go on from `before` past `now`.
Eigen::ArrayXXd onward(const Matrix& now, const Matrix& before, double pace) {
  constexpr double kMostChange = 2;
  return (now.array() / before.array()).max(1 / kMostChange).min(kMostChange).pow(pace);
}

}  // namespace

Undo::Undo(const State& state, Side last_side)
    : last_side_(last_side), parameters_(state.parameters) {
  side_[last_side] = state.side[last_side];
  const SideState& first = state.side[other(last_side)];
  side_[other(last_side)] = {{}, first.prior, first.persistence, first.effects, first.totals};
}

void Undo::restore(State& state) {
  side_[other(last_side_)].posterior = std::move(state.side[other(last_side_)].posterior);
  state.side = std::move(side_);
  state.parameters = std::move(parameters_);
  state.momentum.sweeps = 0;
}

bool has_momentum(const State& state) { return state.momentum.sweeps >= kPlainSweeps; }

bool was_pushed(const State& state) { return state.momentum.sweeps > kPlainSweeps; }

void divide_intensities(State& state, Side side, const Vector& factors) {
  for (Matrix* intensity : {&state.parameters.intensity, &state.momentum.parameters.intensity}) {
    if (side == kRows) {
      intensity->array().colwise() /= factors.array();
    } else {
      intensity->array().rowwise() /= factors.transpose().array();
    }
  }
}

void apply_momentum(State& state) {
  const bool push = has_momentum(state);
  Momentum now{state.momentum.sweeps + 1,
               state.parameters,
               {state.side[kRows].prior, state.side[kCols].prior}};
  const Momentum before = std::exchange(state.momentum, std::move(now));
  if (!push) return;
  const double pace = before.sweeps / (before.sweeps + 3.0);

  BlockParameters& parameters = state.parameters;
  parameters.intensity.array() *= onward(parameters.intensity, before.parameters.intensity, pace);
  if (parameters.sparsity != before.parameters.sparsity) {
    const auto odds = [](const Vector& p) -> Matrix { return p.array() / (1 - p.array()); };
    const Eigen::ArrayXd pushed =
        odds(parameters.sparsity).array() *
        onward(odds(parameters.sparsity), odds(before.parameters.sparsity), pace);
    parameters.sparsity = pushed / (1 + pushed);
  }
  for (const Side side : kSides) {
    Matrix& prior = state.side[side].prior;
    if (prior == before.prior[side]) continue;
    prior.array() *= onward(prior, before.prior[side], pace);
    prior.array().colwise() /= prior.rowwise().sum().eval().array();
  }
}

}  // namespace latentblocks::zipdlbm
