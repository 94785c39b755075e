#include "stream/cell_forecast.h"

#include <algorithm>
#include <vector>

namespace latentblocks::stream {
namespace {

// Each node's posterior and effect, summed over some periods.
struct Habits {
  Matrix posterior;
  Vector effect;
  Vector periods;
};

Matrix node_posteriors(const zipdlbm::SideState& own, const PeriodSide& nodes, int t) {
  const std::vector<int> profiles = nodes.profile_of_node();
  Matrix posterior(nodes.n_nodes, own.clusters());
  for (int i = 0; i < nodes.n_nodes; ++i) {
    posterior.row(i) = own.posterior[t].row(profiles[i]).head(own.clusters());
  }
  return posterior;
}

Matrix forecast_weights(const zipdlbm::Engine& engine, const zipdlbm::SideState& own, Side side,
                        const Matrix& shares) {
  const zipdlbm::Periods periods = engine.periods();
  const Index n = periods.n_nodes(side);
  const bool has_effects = engine.model().degree_corrected;
  Habits habits{Matrix::Zero(n, own.clusters()), Vector::Zero(n), Vector::Zero(n)};
  // The regression of a node's posterior on its mean in earlier periods, both less the shares.
  double product = 0;
  double square = 1e-9;
  for (int t = 0; t < periods.size(); ++t) {
    if (periods[t].n_positive() == 0) continue;
    const Matrix posterior = node_posteriors(own, periods[t].side[side], t);
    const Matrix centre = posterior.colwise().mean();
    for (Index i = 0; i < posterior.rows() && habits.periods[i] > 0; ++i) {
      const Matrix earlier = habits.posterior.row(i) / habits.periods[i] - centre;
      product += earlier.cwiseProduct(posterior.row(i) - centre).sum();
      square += earlier.squaredNorm();
    }
    habits.posterior.topRows(posterior.rows()) += posterior;
    habits.periods.head(posterior.rows()).array() += 1;
    if (has_effects) habits.effect.head(posterior.rows()) += own.effects.effect[t];
  }

  // Without persistence in the model, nodes still keep their clusters as far as they have done so.
  double kept = std::clamp(product / square, 0.0, 1.0);
  Matrix usual = habits.periods.cwiseMax(1).cwiseInverse().asDiagonal() * habits.posterior;
  if (engine.model().persistent) {
    kept = own.persistence;
    usual = node_posteriors(own, periods[periods.size() - 1].side[side], periods.size() - 1);
  }
  Matrix weight(n + 1, own.clusters());
  for (Index i = 0; i < n; ++i) {
    weight.row(i) = kept * usual.row(i) + (1 - kept * usual.row(i).sum()) * shares;
    if (!has_effects) continue;
    const bool seen = habits.periods[i] > 0;
    weight.row(i) *= seen ? habits.effect[i] / habits.periods[i] : own.effects.level[i];
  }
  weight.row(n) = weight.topRows(n).colwise().mean();
  return weight;
}

}  // namespace

CellForecast forecast_cells(const zipdlbm::Engine& engine, const zipdlbm::State& state,
                            const BySide<Matrix>& shares, double sparsity) {
  return {{forecast_weights(engine, state.side[kRows], kRows, shares[kRows]),
           forecast_weights(engine, state.side[kCols], kCols, shares[kCols])},
          state.parameters.intensity,
          sparsity};
}

}  // namespace latentblocks::stream
