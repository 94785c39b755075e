// All that the data say about one line: its cells, summed by partner cluster and by grid node.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "zipdlbm/kernels.h"
#include "zipdlbm/state.h"

namespace latentblocks::zipdlbm {

// The strips at each node. Zeros are what is left of all the cells.
enum Strip : int { kPositive = 0, kTotal = 1, kUnobserved = 2 };

// One period, seen from one side.
struct SideView {
  SideView(const SparsePeriod& period, const State& state, int t, Side side)
      : t(t),
        side(side),
        lines(period.side[side]),
        partner_posterior(state.side[other(side)].posterior[t].data()),
        grid(state.side[side].effects.grid[t]),
        partner_grid(state.side[other(side)].effects.grid[t]),
        clusters(state.side[side].clusters()),
        partner_clusters(state.side[other(side)].clusters()),
        width(padded(state.side[side].clusters())),
        partner_width(padded(state.side[other(side)].clusters())),
        has_unobserved(period.n_unobserved() > 0),
        totals_apart(!grid.stencils.empty() && std::isinf(state.parameters.dispersion)),
        strips(1 + (has_unobserved ? 1 : 0) + (totals_apart ? 0 : 1)) {}

  int first_node() const { return grid.first_node + partner_grid.first_node; }
  Offset n_nodes() const { return grid.n_nodes + partner_grid.n_nodes - 1; }
  // The row of a table for a node, a strip and a partner cluster.
  Offset row(Offset node, Strip strip = kPositive, Offset l = 0) const {
    if (strip == kTotal && totals_apart) return n_nodes() * strips * partner_clusters + l;
    return (node * strips + place(strip)) * partner_clusters + l;
  }
  Offset n_rows() const { return row(n_nodes()) + (totals_apart ? partner_clusters : 0); }
  // The position of a strip within a node.
  Offset place(Strip strip) const { return strip == kUnobserved && totals_apart ? 1 : strip; }

  int t;
  Side side;
  const PeriodSide& lines;
  const double* partner_posterior;
  const EffectGrid& grid;
  const EffectGrid& partner_grid;
  Offset clusters;
  Offset partner_clusters;
  Offset width;
  Offset partner_width;
  bool has_unobserved;
  // A Poisson count weighs log(Lambda) whatever the effects, so its strip needs no grid, which
  // halves the work. Scores then lack the sum of x log(u v), which is the same in every cluster.
  bool totals_apart;
  Offset strips;  // At each node.
};

// Calls visit(node, weight) for the nodes of a line.
template <class Visit>
LATENTBLOCKS_INLINE void for_nodes(const EffectGrid& grid, int slot, const Visit& visit) {
  if (grid.stencils.empty()) return visit(Offset{0}, 1.0);
  const Stencil& stencil = grid.stencils[slot];
  for (int k = 0; k < Stencil::kSize; ++k) visit(Offset{stencil.first} + k, stencil.weight[k]);
}

class LineSums {
 public:
  explicit LineSums(const SideView& view)
      : view_(view),
        node_size_(view.strips * view.partner_width),
        sums_(view.n_nodes() * node_size_ / Pack::kSize),
        totals_(view.partner_width / Pack::kSize),
        by_partner_node_((view.partner_grid.n_nodes + 2 * kMargin) * node_size_ / Pack::kSize) {}

  LATENTBLOCKS_INLINE void gather(int slot) {
    if (!view_.grid.stencils.empty()) return gather_on_grid(slot);
    const Offset width = view_.partner_width;
    double* sums = doubles(sums_);
    sum_partners<true>(view_.lines.positive, slot, view_.partner_posterior, width,
                       sums + kPositive * width, sums + kTotal * width);
    if (view_.has_unobserved) {
      sum_partners<false>(view_.lines.unobserved, slot, view_.partner_posterior, width,
                          sums + kUnobserved * width, nullptr);
    }
  }

  // The sums cover only the nodes that the line's cells touch, from this row of a table on.
  Offset first_row() const { return view_.row(first_node_); }
  Strips strips() const {
    return {reinterpret_cast<const double*>(sums_.data()), n_nodes_ * view_.strips,
            view_.partner_clusters, view_.partner_width};
  }
  // The one strip of totals, if they are apart.
  Strips totals() const {
    return {reinterpret_cast<const double*>(totals_.data()), 1, view_.partner_clusters,
            view_.partner_width};
  }

 private:
  static constexpr Offset kMargin = Stencil::kSize - 1;

  static double* doubles(std::vector<Pack>& packs) {
    return reinterpret_cast<double*>(packs.data());
  }

  // Sums by the partners' nodes first, then shifts those sums by each node of the line itself.
  LATENTBLOCKS_INLINE void gather_on_grid(int slot) {
    lowest_ = view_.partner_grid.n_nodes;
    highest_ = -1;
    if (view_.totals_apart) {
      // sums_ is only scratch here.
      sum_partners<true>(view_.lines.positive, slot, view_.partner_posterior, view_.partner_width,
                         doubles(sums_), doubles(totals_));
      spread<false>(view_.lines.positive, slot, kPositive);
    } else {
      spread<true>(view_.lines.positive, slot, kPositive);
    }
    spread<false>(view_.lines.unobserved, slot, view_.place(kUnobserved));
    first_node_ = n_nodes_ = 0;
    if (highest_ < 0) return;

    const Stencil own = view_.grid.stencils[slot];
    const Offset touched = highest_ - lowest_ + Stencil::kSize;
    const Offset step = node_size_;
    first_node_ = lowest_ + own.first;
    n_nodes_ = touched + kMargin;
    double* from = doubles(by_partner_node_) + (lowest_ + kMargin) * step;
    double* to = doubles(sums_);
    for (Offset k = 0, end = n_nodes_ * step; k < end; k += Pack::kSize) {
      const auto term = [&](Offset shift) {
        return Pack::load(from + k - shift * step) * own.weight[shift];
      };
      ((term(0) + term(1)) + (term(2) + term(3))).store(to + k);
    }
    std::fill_n(from, touched * step, 0.0);
  }

  template <bool kCounted>
  LATENTBLOCKS_INLINE void spread(const CompressedCells& list, int slot, Offset place) {
    const Offset width = view_.partner_width;
    const Offset step = node_size_;
    const Stencil* stencils = view_.partner_grid.stencils.data();
    const double* posteriors = view_.partner_posterior;
    double* nodes = doubles(by_partner_node_) + kMargin * step;
    const int* partner = list.partner.data();
    Offset lowest = lowest_;
    Offset highest = highest_;
    for (int c = list.start[slot], end = list.start[slot + 1]; c < end; ++c) {
      const Stencil stencil = stencils[partner[c]];
      const double* posterior = posteriors + partner[c] * width;
      const double count = kCounted ? list.count[c] : 0;
      lowest = std::min<Offset>(lowest, stencil.first);
      highest = std::max<Offset>(highest, stencil.first);
      for (Offset l = 0; l < width; l += Pack::kSize) {
        const Pack probability = Pack::load(posterior + l);
        const auto add = [&](Offset k) {
          double* node = nodes + (stencil.first + k) * step + l;
          const Pack share = probability * stencil.weight[k];
          share.add_to(node + place * width);
          if constexpr (kCounted) (share * count).add_to(node + kTotal * width);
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
  Offset node_size_;
  std::vector<Pack> sums_;  // Packs, so that no store straddles two cache lines.
  std::vector<Pack> totals_;
  std::vector<Pack> by_partner_node_;  // All zero between lines, with a margin at each end.
  Offset lowest_ = 0;
  Offset highest_ = 0;
  Offset first_node_ = 0;
  Offset n_nodes_ = 1;
};

}  // namespace latentblocks::zipdlbm
