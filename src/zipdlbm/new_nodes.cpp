#include "zipdlbm/new_nodes.h"

#include "core/damaged.h"
#include "core/kernels.h"

namespace latentblocks::zipdlbm {
namespace {

// From how each node's counts of all periods are spread over the other side, whatever their total.
RowMatrix posterior_by_spread(const Engine& engine, const State& state, Side side) {
  const SideState& opposite = state.side[other(side)];
  const Matrix& blocks = state.parameters.intensity;
  const Matrix intensity = side == kRows ? blocks : Matrix(blocks.transpose());
  const Offset width = padded(state.side[side].clusters());
  RowMatrix score = RowMatrix::Zero(engine.periods().n_nodes(side), width);
  for (int t = 0; t < state.n_periods(); ++t) {
    const auto posterior = opposite.posterior[t].leftCols(opposite.clusters());
    const Vector exposure =
        intensity.lazyProduct(posterior.transpose().lazyProduct(opposite.effects.effect[t]).eval());
    const Matrix log_part = (intensity.array().colwise() / exposure.array()).log().transpose();
    const auto by_neighbour =
        zero_padded<RowMatrix>(posterior.lazyProduct(log_part), posterior.rows(), width);
    Vector sum(width);
    for (int i = 0; i < score.rows(); ++i) {
      multiply_profile(engine.periods()[t].side[side].positive, i, by_neighbour.data(), width,
                       sum.data());
      score.row(i) += sum;
    }
  }
  score.rightCols(width - intensity.rows()).fill(kImpossible);
  for (Index i = 0; i < score.rows(); ++i) softmax(&score(i, 0), width);
  return score;
}

}  // namespace

void classify_new_nodes(const Engine& engine, State& state, Side side) {
  SideState& own = state.side[side];
  const double shape = own.effects.shape;
  own.effects = engine.effects(side).initial();
  own.effects.shape = shape;
  own.posterior.clear();
  for (int t = 0; t < engine.periods().size(); ++t) {
    const int profiles = engine.periods()[t].side[side].n_profiles();
    own.posterior.emplace_back(RowMatrix::Zero(profiles, padded(own.clusters())));
  }
  engine.resume(state);
  if (engine.model().effects->absorbs_volume()) {
    own.posterior.assign(own.posterior.size(), posterior_by_spread(engine, state, side));
  }
  engine.classify(state, side);
}

}  // namespace latentblocks::zipdlbm
