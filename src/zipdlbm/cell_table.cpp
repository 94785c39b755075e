#include "zipdlbm/cell_table.h"

#include "laws/zero_inflation.h"

namespace latentblocks::zipdlbm {

RowMatrix sizes_by_knot(const SideState& state, int t) {
  const EffectGrid& grid = state.effects.grid[t];
  const Offset width = padded(state.clusters());
  RowMatrix sizes = RowMatrix::Zero(grid.n_knots, width);
  if (grid.stencils.empty()) {
    sizes.leftCols(state.clusters()) = state.totals.sizes.row(t);
    return sizes;
  }
  const double* posterior = state.posterior[t].data();
  vectorised([&] {
    for (int profile = 0; profile < static_cast<int>(grid.stencils.size()); ++profile) {
      for_knots(grid, profile, [&](Offset knot, double weight) {
        add_scaled(weight, posterior + profile * width, width, sizes.data() + knot * width);
      });
    }
  });
  return sizes;
}

template <class Law>
void CellTable::tabulate(const Law& law, const BlockParameters& parameters, Kind kind,
                         RowMatrix& zero) {
  RowMatrix intensity = RowMatrix::Ones(view_.other_clusters, view_.width);
  if (view_.side == kRows) {
    intensity.leftCols(view_.clusters) = parameters.intensity.transpose();
  } else {
    intensity.leftCols(view_.clusters) = parameters.intensity;
  }
  const ZeroInflation inflation(parameters.sparsity[view_.t]);
  vectorised([&] {
    for (Offset knot = 0; knot < view_.n_knots(); ++knot) {
      const double scale = kKnots.value(static_cast<double>(view_.first_knot() + knot));
      for (Offset l = 0; l < view_.other_clusters; ++l) {
        for (Offset q = 0; q < view_.width; q += Pack::kSize) {
          const Pack mean = Pack::load(&intensity(l, q)) * scale;
          const LawTerms<Pack> terms = law.terms(mean, log(mean));
          const auto put = [&](const Pack& per_count, const Pack& positive, const Pack& at_zero) {
            per_count.store(&table_(view_.row(knot, kTotal, l), q));
            (positive - at_zero).store(&table_(view_.row(knot, kPositive, l), q));
            if (view_.has_unobserved) {
              (0.0 - at_zero).store(&table_(view_.row(knot, kUnobserved, l), q));
            }
            at_zero.store(&zero(knot * view_.other_clusters + l, q));
          };
          if (kind == kLogDensity) {
            put(terms.slope, inflation.log_positive(terms), inflation.log_zero(terms));
          } else {
            const Pack pull = 0.0 - mean * terms.weight;
            put(terms.weight, pull, pull * inflation.live(exp(terms.log_zero)));
          }
        }
      }
    }
  });
}

CellTable::CellTable(const SideView& view, const State& state, Kind kind)
    : view_(view),
      table_(view.n_rows(), view.width),
      all_zero_by_block_(RowMatrix::Zero(view.grid.n_knots * view.other_clusters, view.width)),
      all_zero_(RowMatrix::Zero(view.grid.n_knots, view.width)),
      offset_(Vector::Zero(view.width)) {
  const Offset n = view.other_clusters;
  RowMatrix zero(view.n_knots() * n, view.width);
  state.parameters.law.visit([&](const auto& law) { tabulate(law, state.parameters, kind, zero); });
  if (kind == kLogDensity) offset_.tail(view.width - view.clusters).fill(kImpossible);

  const RowMatrix opposite = sizes_by_knot(state.side[other(view.side)], view.t);
  vectorised([&] {
    for (Offset knot = 0; knot < view.grid.n_knots; ++knot) {
      for (Offset l = 0; l < n; ++l) {
        double* sum = &all_zero_by_block_(knot * n + l, 0);
        for (Offset h = 0; h < opposite.rows(); ++h) {
          add_scaled(opposite(h, l), &zero((knot + h) * n + l, 0), view.width, sum);
        }
        add_scaled(1, sum, view.width, &all_zero_(knot, 0));
      }
    }
  });
}

void CellTable::add_offset(const Vector& by_cluster) { offset_.head(view_.clusters) += by_cluster; }

void CellTable::evaluate_by_block(const NodeSums& sums, int profile, int q, double* result) const {
  const Strips strips = sums.strips();
  for (Offset l = 0; l < strips.clusters; ++l) {
    double sum = 0;
    for_knots(view_.grid, profile, [&](Offset knot, double weight) {
      sum += weight * all_zero_by_block_(knot * strips.clusters + l, q);
    });
    for (Offset s = 0; s < strips.n; ++s) {
      sum += strips.values[s * strips.width + l] *
             table_(sums.first_row() + s * strips.clusters + l, q);
    }
    if (view_.totals_apart) sum += sums.totals().values[l] * table_(view_.row(0, kTotal, l), q);
    result[l] = sum;
  }
}

BlockSums BlockCounter::finish(const State& state) const {
  const Offset n = view_.other_clusters;
  const RowMatrix own = sizes_by_knot(state.side[view_.side], view_.t);
  const RowMatrix opposite = sizes_by_knot(state.side[other(view_.side)], view_.t);
  RowMatrix cells = RowMatrix::Zero(view_.n_knots() * n, view_.width);
  vectorised([&] {
    for (Offset knot = 0; knot < own.rows(); ++knot) {
      add_outer({opposite.data(), opposite.rows(), n, view_.other_width}, &own(knot, 0),
                view_.width, &cells(knot * n, 0));
    }
  });

  const RowMatrix blank =
      RowMatrix::Zero(view_.n_knots(), padded(static_cast<int>(view_.clusters * n)));
  BlockSums result{view_.first_knot(), blank, blank, blank};
  if (view_.totals_apart) {
    result.constant = view_.grid.count_log_effect + view_.other_grid.count_log_effect;
  }
  for (Offset knot = 0; knot < view_.n_knots(); ++knot) {
    for (Offset l = 0; l < n; ++l) {
      for (Offset q = 0; q < view_.clusters; ++q) {
        const Offset block = view_.side == kRows ? q + l * view_.clusters : l + q * n;
        const double all = cells(knot * n + l, q);
        const double positive = sums_(view_.row(knot, kPositive, l), q);
        const double unobserved =
            view_.has_unobserved ? sums_(view_.row(knot, kUnobserved, l), q) : 0;
        const double zero = all - positive - unobserved;
        if (knot == 0 || !view_.totals_apart) {
          result.total(knot, block) = sums_(view_.row(knot, kTotal, l), q);
        }
        result.positive(knot, block) = positive;
        // A full block has no zeros, but the subtraction leaves it a rounding error.
        result.zero(knot, block) = std::abs(zero) > 1e-13 * std::abs(all) ? zero : 0;
      }
    }
  }
  return result;
}

}  // namespace latentblocks::zipdlbm
