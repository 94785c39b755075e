#include "stream/cell_forecast.h"

#include <algorithm>
#include <vector>

#include "zipdlbm/memberships.h"

namespace latentblocks::stream {
namespace {

// Each node's posterior and effect, summed over some periods.
struct WindowSums {
  Matrix posterior;
  Vector effect;
  Vector periods;
};

Matrix forecast_weights(const zipdlbm::Engine& engine, const zipdlbm::SideState& own, Side side,
                        const Matrix& shares) {
  const Periods periods = engine.periods();
  const Index n = periods.n_nodes(side);
  WindowSums sums{Matrix::Zero(n, own.clusters()), Vector::Zero(n), Vector::Zero(n)};
  // The regression of a node's posterior on its mean in earlier periods, both less the shares.
  double product = 0;
  double square = 1e-9;
  for (int t = 0; t < periods.size(); ++t) {
    if (periods[t].n_positive() == 0) continue;
    const Matrix posterior = zipdlbm::node_posteriors(own, periods[t].side[side], t);
    const Matrix centre = posterior.colwise().mean();
    for (Index i = 0; i < posterior.rows() && sums.periods[i] > 0; ++i) {
      const Matrix earlier = sums.posterior.row(i) / sums.periods[i] - centre;
      product += earlier.cwiseProduct(posterior.row(i) - centre).sum();
      square += earlier.squaredNorm();
    }
    sums.posterior.topRows(posterior.rows()) += posterior;
    sums.periods.head(posterior.rows()).array() += 1;
    for (Index i = 0; i < posterior.rows(); ++i) sums.effect[i] += own.effects.of(t, i);
  }

  // Without persistence in the model, nodes still keep their clusters as far as they have done so.
  double kept = std::clamp(product / square, 0.0, 1.0);
  Matrix usual = sums.periods.cwiseMax(1).cwiseInverse().asDiagonal() * sums.posterior;
  if (engine.model().persistent) {
    kept = own.persistence;
    usual =
        zipdlbm::node_posteriors(own, periods[periods.size() - 1].side[side], periods.size() - 1);
  }
  Matrix weight(n + 1, own.clusters());
  for (Index i = 0; i < n; ++i) {
    weight.row(i) = zipdlbm::next_shares(usual.row(i), shares, kept);
    const bool seen = sums.periods[i] > 0;
    weight.row(i) *= seen ? sums.effect[i] / sums.periods[i] : own.effects.level_of(i);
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
