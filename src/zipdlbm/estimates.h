// A finished fit, batch or stream, as a view of the arrays that R holds.
#pragma once

#include <vector>

#include "core/damaged.h"
#include "core/linear_algebra.h"
#include "core/sparse_period.h"
#include "laws/count_law.h"

namespace latentblocks::zipdlbm {

struct SideEstimates {
  Eigen::Map<const Matrix> posterior;  // Clusters x the profiles of all periods.
  // Nodes x periods: each one's column of the posterior, from 1. Below 1 until a node has joined.
  Eigen::Map<const Eigen::MatrixXi> profile;
  Eigen::Map<const Matrix> effects;  // Nodes x periods. Empty in the plain model.

  Index n_clusters() const { return posterior.rows(); }
  Index n_nodes() const { return profile.rows(); }
  bool present(Index node, Index t) const { return profile(node, t) >= 1; }
  double effect(Index node, Index t) const { return effects.size() > 0 ? effects(node, t) : 1; }
  // Of a node that is present.
  Eigen::Map<const Vector> membership(Index node, Index t) const {
    const Index column = Index{profile(node, t)} - 1;
    require_intact(column >= 0 && column < posterior.cols(), "a row or column has no membership");
    return {posterior.col(column).data(), n_clusters()};
  }

  // For each period, profiles x padded(clusters). A single period of estimates serves for all.
  std::vector<RowMatrix> posteriors_by_profile(Periods periods, Side side) const;

  // Periods x clusters: the expected sum over a cluster's members of their effects to the `power`.
  // A power of 0 gives the expected sizes.
  Matrix mass(int power) const;
};

struct Estimates {
  BySide<SideEstimates> side;
  Matrix intensity;
  Vector sparsity;
  CountLaw law;
  CellList unobserved;
  // For each period, the unobserved cells whose places are not known. A stream of format 1 kept
  // only their number, so they are taken to be spread evenly.
  Vector unlocated;

  Index n_periods() const { return sparsity.size(); }

  // Throws DamagedFit unless the parts have matching shapes.
  void check() const;
  // Throws DamagedFit unless every cell lies within the fit.
  void check_cells(const CellList& cells) const;

  // For each period, its number of cells.
  Vector n_cells() const;
  // For each period, the share of the cells outside `unobserved` that were observed.
  Vector located_share() const;

  // Calls visit(nodes, period), from 0, for each unobserved cell.
  template <class Visit>
  void for_unobserved(const Visit& visit) const {
    for (std::size_t c = 0; c < unobserved.size; ++c) {
      visit(BySide<Index>{unobserved.node[kRows][c] - 1, unobserved.node[kCols][c] - 1},
            Index{unobserved.period[c] - 1});
    }
  }
};

}  // namespace latentblocks::zipdlbm
