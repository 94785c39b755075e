#include "zipdlbm/effect_grid.h"

#include <Eigen/LU>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/damaged.h"

namespace latentblocks::zipdlbm {
namespace {

Eigen::Vector4d basis(double offset) { return {1, offset, offset * offset, std::exp(offset)}; }

// Turns the basis at an offset from the second knot into the weights of the four knots.
Eigen::Matrix4d weights_from_basis() {
  Eigen::Matrix4d at_knots;
  for (int k = 0; k < Stencil::kSize; ++k) at_knots.col(k) = basis(kKnots.log_value(k - 1));
  return at_knots.inverse();
}

}  // namespace

EffectGrid make_grid(const Vector& effects, const Vector& totals) {
  static const Eigen::Matrix4d solve = weights_from_basis();
  EffectGrid grid;
  if (effects.size() == 0) return grid;
  require_intact(effects.allFinite() && effects.minCoeff() > 0,
                 "an effect is not a positive number");
  grid.stencils.resize(effects.size());
  int lowest = std::numeric_limits<int>::max();
  int highest = std::numeric_limits<int>::min();
  for (Index i = 0; i < effects.size(); ++i) {
    const double position = std::log(effects[i]);
    const int below = kKnots.below(effects[i]);
    grid.count_log_effect += totals[i] * position;
    Stencil& stencil = grid.stencils[i];
    stencil.first = below - 1;
    Eigen::Map<Eigen::Vector4d>(stencil.weight.data()) =
        solve * basis(position - kKnots.log_value(below));
    lowest = std::min(lowest, stencil.first);
    highest = std::max(highest, stencil.first);
  }
  for (Stencil& stencil : grid.stencils) stencil.first -= lowest;
  grid.first_knot = lowest;
  grid.count_log_effect -= totals.sum() * kKnots.log_value(lowest);
  grid.n_knots = highest - lowest + Stencil::kSize;
  return grid;
}

}  // namespace latentblocks::zipdlbm
