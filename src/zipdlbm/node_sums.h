// All that the data say about one node: its cells, summed by cluster of the other side and by grid
// knot.
#pragma once

#include <algorithm>
#include <vector>

#include "core/kernels.h"
#include "zipdlbm/state.h"

namespace latentblocks::zipdlbm {

// The strips at each knot. Zeros are what is left of all the cells.
enum Strip : int { kPositive = 0, kTotal = 1, kUnobserved = 2 };

// One period, seen from one side.
struct SideView {
  SideView(const SparsePeriod& period, const State& state, int t, Side side)
      : t(t),
        side(side),
        nodes(period.side[side]),
        other_posterior(state.side[other(side)].posterior[t].data()),
        grid(state.side[side].effects.grid[t]),
        other_grid(state.side[other(side)].effects.grid[t]),
        clusters(state.side[side].clusters()),
        other_clusters(state.side[other(side)].clusters()),
        width(padded(state.side[side].clusters())),
        other_width(padded(state.side[other(side)].clusters())),
        has_unobserved(period.n_unobserved() > 0),
        totals_apart(!grid.stencils.empty() && state.parameters.law.traits().slope_is_log_mean),
        strips(1 + (has_unobserved ? 1 : 0) + (totals_apart ? 0 : 1)) {}

  int first_knot() const { return grid.first_knot + other_grid.first_knot; }
  Offset n_knots() const { return grid.n_knots + other_grid.n_knots - 1; }
  // The row of a table for a knot, a strip and a cluster of the other side.
  Offset row(Offset knot, Strip strip = kPositive, Offset l = 0) const {
    if (strip == kTotal && totals_apart) return n_knots() * strips * other_clusters + l;
    return (knot * strips + place(strip)) * other_clusters + l;
  }
  Offset n_rows() const { return row(n_knots()) + (totals_apart ? other_clusters : 0); }
  // The position of a strip within a knot.
  Offset place(Strip strip) const { return strip == kUnobserved && totals_apart ? 1 : strip; }

  int t;
  Side side;
  const PeriodSide& nodes;
  const double* other_posterior;
  const EffectGrid& grid;
  const EffectGrid& other_grid;
  Offset clusters;
  Offset other_clusters;
  Offset width;
  Offset other_width;
  bool has_unobserved;
  // A Poisson count weighs log(Lambda) whatever the effects, so its strip needs no grid, which
  // halves the work. Scores then lack the sum of x log(u v), which is the same in every cluster.
  bool totals_apart;
  Offset strips;  // At each knot.
};

// Calls visit(knot, weight) for the knots of a node.
template <class Visit>
LATENTBLOCKS_INLINE void for_knots(const EffectGrid& grid, int profile, const Visit& visit) {
  if (grid.stencils.empty()) return visit(Offset{0}, 1.0);
  const Stencil& stencil = grid.stencils[profile];
  for (int k = 0; k < Stencil::kSize; ++k) visit(Offset{stencil.first} + k, stencil.weight[k]);
}

class NodeSums {
 public:
  explicit NodeSums(const SideView& view)
      : view_(view),
        knot_size_(view.strips * view.other_width),
        sums_(view.n_knots() * knot_size_ / Pack::kSize),
        totals_(view.other_width / Pack::kSize),
        by_other_knot_((view.other_grid.n_knots + 2 * kMargin) * knot_size_ / Pack::kSize) {}

  LATENTBLOCKS_INLINE void gather(int profile) {
    if (!view_.grid.stencils.empty()) return gather_on_grid(profile);
    const Offset width = view_.other_width;
    double* sums = doubles(sums_);
    sum_neighbours<true>(view_.nodes.positive, profile, view_.other_posterior, width,
                         sums + kPositive * width, sums + kTotal * width);
    if (view_.has_unobserved) {
      sum_neighbours<false>(view_.nodes.unobserved, profile, view_.other_posterior, width,
                            sums + kUnobserved * width, nullptr);
    }
  }

  // The sums cover only the knots that the node's cells touch, from this row of a table on.
  Offset first_row() const { return view_.row(first_knot_); }
  Strips strips() const {
    return {reinterpret_cast<const double*>(sums_.data()), n_knots_ * view_.strips,
            view_.other_clusters, view_.other_width};
  }
  // The one strip of totals, if they are apart.
  Strips totals() const {
    return {reinterpret_cast<const double*>(totals_.data()), 1, view_.other_clusters,
            view_.other_width};
  }

 private:
  static constexpr Offset kMargin = Stencil::kSize - 1;
  static constexpr int kCellsAhead = 16;

  static double* doubles(std::vector<Pack>& packs) {
    return reinterpret_cast<double*>(packs.data());
  }

  // Sums by the neighbours' knots first, then shifts those sums by each knot of the node itself.
  LATENTBLOCKS_INLINE void gather_on_grid(int profile) {
    lowest_ = view_.other_grid.n_knots;
    highest_ = -1;
    if (view_.totals_apart) {
      spread<false>(view_.nodes.positive, profile, kPositive);
      multiply_profile(view_.nodes.positive, profile, view_.other_posterior, view_.other_width,
                       doubles(totals_));
    } else {
      spread<true>(view_.nodes.positive, profile, kPositive);
    }
    spread<false>(view_.nodes.unobserved, profile, view_.place(kUnobserved));
    first_knot_ = n_knots_ = 0;
    if (highest_ < 0) return;

    const Stencil own = view_.grid.stencils[profile];
    const Offset touched = highest_ - lowest_ + Stencil::kSize;
    const Offset step = knot_size_;
    first_knot_ = lowest_ + own.first;
    n_knots_ = touched + kMargin;
    double* from = doubles(by_other_knot_) + (lowest_ + kMargin) * step;
    double* to = doubles(sums_);
    for (Offset k = 0, end = n_knots_ * step; k < end; k += Pack::kSize) {
      const auto term = [&](Offset shift) {
        return Pack::load(from + k - shift * step) * own.weight[shift];
      };
      ((term(0) + term(1)) + (term(2) + term(3))).store(to + k);
    }
    std::fill_n(from, touched * step, 0.0);
  }

  template <bool kCounted>
  LATENTBLOCKS_INLINE void spread(const CompressedCells& list, int profile, Offset place) {
    const Offset width = view_.other_width;
    const Offset step = knot_size_;
    const Stencil* stencils = view_.other_grid.stencils.data();
    const double* posteriors = view_.other_posterior;
    double* knots = doubles(by_other_knot_) + kMargin * step;
    const int* neighbour = list.neighbour.data();
    const int last = static_cast<int>(list.neighbour.size()) - 1;
    Offset lowest = lowest_;
    Offset highest = highest_;
    for (int c = list.start[profile], end = list.start[profile + 1]; c < end; ++c) {
      // In large data nearly every neighbour is out of the cache.
      const Offset ahead = neighbour[std::min(c + kCellsAhead, last)];
      __builtin_prefetch(stencils + ahead);
      __builtin_prefetch(posteriors + ahead * width);
      __builtin_prefetch(posteriors + (ahead + 1) * width - 1);
      const Stencil stencil = stencils[neighbour[c]];
      const double* posterior = posteriors + neighbour[c] * width;
      const double count = kCounted ? list.count[c] : 0;
      lowest = std::min<Offset>(lowest, stencil.first);
      highest = std::max<Offset>(highest, stencil.first);
      for (Offset l = 0; l < width; l += Pack::kSize) {
        const Pack probability = Pack::load(posterior + l);
        const auto add = [&](Offset k) {
          double* knot = knots + (stencil.first + k) * step + l;
          const Pack share = probability * stencil.weight[k];
          share.add_to(knot + place * width);
          if constexpr (kCounted) (share * count).add_to(knot + kTotal * width);
        };
        add(0);
        add(1);
        add(2);
        add(3);
      }
    }
    lowest_ = lowest;
    highest_ = highest;
  }

  const SideView& view_;
  Offset knot_size_;
  std::vector<Pack> sums_;  // Packs, so that no store straddles two cache lines.
  std::vector<Pack> totals_;
  std::vector<Pack> by_other_knot_;  // All zero between nodes, with a margin at each end.
  Offset lowest_ = 0;
  Offset highest_ = 0;
  Offset first_knot_ = 0;
  Offset n_knots_ = 1;
};

}  // namespace latentblocks::zipdlbm
