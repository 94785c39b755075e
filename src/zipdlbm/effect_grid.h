// With degree correction every cell has its own mean, u v Lambda, and a sum over all cells would
// cost rows x columns. But each term is smooth in log u + log v. So a node is spread over the four
// nearest knots of an even grid in its log effect, and sums run over knots instead of nodes.
//
// The weights reproduce 1, s, s^2 and exp(s) exactly. That covers the whole Poisson density, so
// only the zero inflation and the negative binomial's logarithm are interpolated.
#pragma once

#include <array>
#include <vector>

#include "core/linear_algebra.h"
#include "core/log_grid.h"

namespace latentblocks::zipdlbm {

inline constexpr LogGrid kKnots{0.5};

struct Stencil {
  static constexpr int kSize = 4;
  int first;  // Counted from the grid's first knot.
  std::array<double, kSize> weight;
};

// The nodes of one side in one period. Without effects: one knot, and no stencils.
struct EffectGrid {
  int first_knot = 0;
  int n_knots = 1;
  std::vector<Stencil> stencils;
  double count_log_effect = 0;  // The sum of x log(u) over the cells, measured from the first knot.
};

// `totals` has each node's count. Throws DamagedFit unless every effect is positive and finite.
EffectGrid make_grid(const Vector& effects, const Vector& totals);

}  // namespace latentblocks::zipdlbm
