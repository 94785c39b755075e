// GammaEffectFitter::rescale_clusters(). With s the log factor of each cluster, an effect moves by
// its posterior times s, and a level by its mean posterior times s.
#include <Eigen/Cholesky>

#include <algorithm>

#include "zipdlbm/gamma_effects.h"

namespace latentblocks::zipdlbm {
namespace {

constexpr double kLongestStep = 0.5;

RowMatrix mean_posterior(const SideState& state) {
  RowMatrix sum = RowMatrix::Zero(state.effects.level.size(), state.clusters());
  Vector periods = Vector::Zero(sum.rows());
  for (const RowMatrix& posterior : state.posterior) {
    sum.topRows(posterior.rows()) += posterior.leftCols(sum.cols());
    periods.head(posterior.rows()).array() += 1;
  }
  return sum.array().colwise() / periods.array();
}

// Adds weight x v v' to the lower triangle. Most nodes belong to few clusters.
void add_square(double weight, const Vector& v, Matrix& sum) {
  for (Index q = 0; q < v.size(); ++q) {
    if (std::abs(v[q]) < 1e-9) continue;
    for (Index r = q; r < v.size(); ++r) sum(r, q) += weight * v[q] * v[r];
  }
}

}  // namespace

Vector GammaEffectFitter::rescale_clusters(SideState& state,
                                           const std::vector<RowMatrix>& gradient) const {
  Effects& effects = state.effects;
  const Index n = state.clusters();
  const RowMatrix usual = mean_posterior(state);
  Vector slope = Vector::Zero(n);
  Matrix curvature = Matrix::Identity(n, n) * 1e-3;
  Vector direction(n);
  const auto add_gamma_prior = [&](double shape, double mean) {
    slope += shape * (1 - mean) * direction;
    add_square(shape * mean, direction, curvature);
  };
  for (Index i = 0; i < usual.rows(); ++i) {
    direction = usual.row(i);
    add_gamma_prior(prior_.shape[i], effects.level[i] * prior_.rate[i] / prior_.shape[i]);
  }
  for (std::size_t t = 0; t < totals_.size(); ++t) {
    for (Index i = 0; i < totals_[t].size(); ++i) {
      // Only a node in doubt between clusters sees its means change.
      direction = state.posterior[t].row(i).head(n);
      const auto own = gradient[t].row(i).head(n).transpose();
      slope.array() += direction.array() * (direction.dot(own) - own.array());
      curvature.diagonal() += (totals_[t][i] + 1) * direction;
      add_square(-(totals_[t][i] + 1), direction, curvature);
      direction -= usual.row(i).transpose();
      add_gamma_prior(effects.shape, effects.effect[t][i] / effects.level[i]);
    }
  }

  Vector step = curvature.ldlt().solve(slope);
  if (!step.allFinite()) return Vector::Ones(n);
  step /= std::max(1.0, step.cwiseAbs().maxCoeff() / kLongestStep);
  effects.level.array() *= usual.lazyProduct(step).array().exp();
  for (std::size_t t = 0; t < totals_.size(); ++t) {
    effects.effect[t].array() *= state.posterior[t].leftCols(n).lazyProduct(step).array().exp();
  }
  return step.array().exp();
}

}  // namespace latentblocks::zipdlbm
