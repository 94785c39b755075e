// With degree correction every cell has its own mean, u v Lambda, and a sum over all cells would
// cost rows x columns. But each term is smooth in log u + log v. So a line is spread over the four
// nearest nodes of an even grid in its log effect, and sums run over nodes instead of lines.
//
// The weights reproduce 1, s, s^2 and exp(s) exactly. That covers the whole Poisson density, so
// only the zero inflation and the negative binomial's logarithm are interpolated.
#pragma once

#include <array>
#include <vector>

#include "core/linear_algebra.h"

namespace latentblocks::zipdlbm {

// Node k stands for the effect exp(k kGridStep).
inline constexpr double kGridStep = 0.5;

struct Stencil {
  static constexpr int kSize = 4;
  int first;  // Counted from the grid's first node.
  std::array<double, kSize> weight;
};

// The lines of one side in one period. Without degree correction: one node, and no stencils.
struct EffectGrid {
  int first_node = 0;
  int n_nodes = 1;
  std::vector<Stencil> stencils;
};

// Throws std::invalid_argument unless every effect is positive and finite.
EffectGrid make_grid(const Vector& effects);

}  // namespace latentblocks::zipdlbm
