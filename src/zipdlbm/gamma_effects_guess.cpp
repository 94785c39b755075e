// GammaEffects::guess(): where the effects of a new period start.
#include <algorithm>

#include "zipdlbm/gamma_effects.h"

namespace latentblocks::zipdlbm {
namespace {

// `rates` is own x clusters of the other side, and `exposure` what a node of effect 1 expects in
// each cluster.
void choose_clusters(SideState& own, const SideState& opposite, const PeriodSide& nodes,
                     const RowMatrix& prior, const Matrix& rates, const Vector& exposure) {
  const Index n = own.clusters();
  const double k = own.effects.shape;
  const Matrix by_block = rates.array().max(1e-10).log().matrix().lazyProduct(
      opposite.posterior[0].leftCols(opposite.clusters()).transpose());
  Eigen::ArrayXd score(n);
  for (int i = 0; i < nodes.n_nodes; ++i) {
    score = prior.row(i).head(n).transpose().array().log() -
            (k + nodes.total(i)) * (k / own.effects.level[i] + exposure.array()).log();
    for (int cell = nodes.positive.start[i]; cell < nodes.positive.start[i + 1]; ++cell) {
      score += nodes.positive.count[cell] * by_block.col(nodes.positive.neighbour[cell]).array();
    }
    score = (score - score.maxCoeff()).exp();
    own.posterior[0].row(i).head(n) = score.transpose() / score.sum();
  }
}

}  // namespace

void GammaEffects::guess(const SparsePeriod& period, const Past& past, State& state,
                         bool may_move) const {
  BySide<RowMatrix> prior;
  for (const Side side : kSides) {
    Effects& effects = state.side[side].effects;
    effects.effect[0] = effects.level = LevelPrior(past.side[side], effects.level.size()).mean();
    prior[side] = state.side[side].posterior[0];
  }
  Matrix rates = state.parameters.intensity * (1 - state.parameters.sparsity[0]);
  for (int round = 0; round < 3; ++round) {
    for (const Side side : kSides) {
      SideState& own = state.side[side];
      const SideState& opposite = state.side[other(side)];
      const PeriodSide& nodes = period.side[side];
      const Vector mass = opposite.posterior[0]
                              .leftCols(opposite.clusters())
                              .transpose()
                              .lazyProduct(opposite.effects.effect[0]);
      const Vector exposure = rates.lazyProduct(mass);
      if (may_move && round > 0)
        choose_clusters(own, opposite, nodes, prior[side], rates, exposure);
      const double k = own.effects.shape;
      for (int i = 0; i < nodes.n_nodes; ++i) {
        const double expected = own.posterior[0].row(i).head(own.clusters()).dot(exposure);
        own.effects.effect[0][i] =
            std::clamp((k + nodes.total(i)) / (k / own.effects.level[i] + expected),
                       1 / kMostEffect, kMostEffect);
      }
      rates.transposeInPlace();
    }
  }
}

}  // namespace latentblocks::zipdlbm
