#include "stream/outlook.h"

#include <algorithm>
#include <vector>

namespace latentblocks::stream {
namespace {

// Each line's posterior and effect, summed over some periods.
struct Habits {
  Matrix posterior;
  Vector effect;
  Vector periods;
};

Matrix line_posteriors(const zipdlbm::SideState& own, const PeriodSide& lines, int t) {
  const std::vector<int> slots = lines.slot_of_line();
  Matrix posterior(lines.n_lines, own.clusters());
  for (int i = 0; i < lines.n_lines; ++i) {
    posterior.row(i) = own.posterior[t].row(slots[i]).head(own.clusters());
  }
  return posterior;
}

Matrix side_outlook(const zipdlbm::Engine& engine, const zipdlbm::SideState& own, Side side,
                    const Matrix& shares) {
  const zipdlbm::Periods periods = engine.periods();
  const Index n = periods.n_lines(side);
  const bool has_effects = engine.model().degree_corrected;
  Habits habits{Matrix::Zero(n, own.clusters()), Vector::Zero(n), Vector::Zero(n)};
  // The regression of a line's posterior on its mean in earlier periods, both less the shares.
  double product = 0;
  double square = 1e-9;
  for (int t = 0; t < periods.size(); ++t) {
    if (periods[t].n_positive() == 0) continue;
    const Matrix posterior = line_posteriors(own, periods[t].side[side], t);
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

  // Without persistence in the model, lines still keep their clusters as far as they have done so.
  double kept = std::clamp(product / square, 0.0, 1.0);
  Matrix usual = habits.periods.cwiseMax(1).cwiseInverse().asDiagonal() * habits.posterior;
  if (engine.model().persistent) {
    kept = own.persistence;
    usual = line_posteriors(own, periods[periods.size() - 1].side[side], periods.size() - 1);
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

Outlook make_outlook(const zipdlbm::Engine& engine, const zipdlbm::State& state,
                     const BySide<Matrix>& shares, double sparsity) {
  return {{side_outlook(engine, state.side[kRows], kRows, shares[kRows]),
           side_outlook(engine, state.side[kCols], kCols, shares[kCols])},
          state.parameters.intensity,
          sparsity};
}

}  // namespace latentblocks::stream
