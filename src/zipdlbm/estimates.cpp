#include "zipdlbm/estimates.h"

#include <cmath>

#include "core/simd.h"

namespace latentblocks::zipdlbm {

std::vector<RowMatrix> SideEstimates::posteriors_by_profile(Periods periods, Side side) const {
  require_intact(n_clusters() > 0 && n_nodes() == periods.n_nodes(side) &&
                     (profile.cols() == 1 || profile.cols() == periods.size()),
                 "its memberships do not match its data");
  std::vector<RowMatrix> result;
  for (int t = 0; t < periods.size(); ++t) {
    const PeriodSide& nodes = periods[t].side[side];
    const std::vector<int> profiles = nodes.profile_of_node();
    RowMatrix& own = result.emplace_back(
        RowMatrix::Zero(nodes.n_profiles(), padded(static_cast<int>(n_clusters()))));
    for (int i = 0; i < nodes.n_nodes; ++i) {
      own.row(profiles[i]).head(n_clusters()) = membership(i, profile.cols() == 1 ? 0 : t);
    }
  }
  return result;
}

Matrix SideEstimates::mass(int power) const {
  Matrix mass = Matrix::Zero(n_clusters(), profile.cols());
  for (Index t = 0; t < profile.cols(); ++t) {
    for (Index i = 0; i < n_nodes(); ++i) {
      if (present(i, t)) mass.col(t) += std::pow(effect(i, t), power) * membership(i, t);
    }
  }
  return mass.transpose();
}

void Estimates::check() const {
  require_intact(intensity.size() > 0 && intensity.rows() == side[kRows].n_clusters() &&
                     intensity.cols() == side[kCols].n_clusters(),
                 "its blocks do not match its clusters");
  require_intact(unlocated.size() == n_periods() && side[kRows].profile.cols() == n_periods() &&
                     side[kCols].profile.cols() == n_periods(),
                 "its estimates do not match its periods");
  check_cells(unobserved);
}

void Estimates::check_cells(const CellList& cells) const {
  for (std::size_t c = 0; c < cells.size; ++c) {
    bool inside = cells.period[c] >= 1 && cells.period[c] <= n_periods();
    for (const Side s : kSides) {
      inside = inside && cells.node[s][c] >= 1 && cells.node[s][c] <= side[s].n_nodes();
    }
    require_intact(inside, "its estimates do not match its data");
  }
}

Vector Estimates::n_cells() const {
  const auto n_present = [](const SideEstimates& own) -> Vector {
    return (own.profile.array() >= 1).colwise().count().cast<double>().transpose();
  };
  return n_present(side[kRows]).cwiseProduct(n_present(side[kCols]));
}

Vector Estimates::located_share() const {
  if (unlocated.isZero()) return Vector::Ones(n_periods());
  return 1 - unlocated.array() / n_cells().array().max(1);
}

}  // namespace latentblocks::zipdlbm
