#include "mnar/newton.h"

#include <Eigen/LU>

#include <algorithm>

namespace latentblocks::mnar {
namespace {

using Eigen::Matrix2d;
using Eigen::Vector2d;

constexpr double kLargestLogOdds = 16;  // Of a block probability.
constexpr double kLargestEffect = 25;   // Keeps products of odds far from overflow.
constexpr double kLongestStep = 3;
constexpr double kLeastPriorVariance = 1e-10;
constexpr double kMostPriorVariance = 100;
// The second-order term of a missing cell can be positive, and then rewards variance without end.
// So a posterior variance may pass neither its prior nor this, beyond which the expansion is poor.
constexpr double kMostPosteriorVariance = 2;

double limited(double x, double limit) { return std::clamp(x, -limit, limit); }

double best_variance(double curvature, double prior_variance) {
  return std::min(1 / (std::max(curvature, 0.0) + 1 / prior_variance), kMostPosteriorVariance);
}

// A concave quadratic model of one node's likelihood in its effects.
struct NodeModel {
  Vector2d gradient;
  Matrix2d curvature;
  Matrix2d covariance = Matrix2d::Zero();  // The inverse of the curvature with the prior's added.
};

// Curvature is raised where the slope is steep, which shortens a long step and vanishes at the top.
NodeModel node_model(const NodeTerms& terms, const Vector2d& prior_gradient) {
  NodeModel model{terms.gradient, terms.curvature};
  model.curvature.diagonal() = terms.curvature.diagonal().cwiseMax(0) +
                               (terms.gradient + prior_gradient).cwiseAbs() / kLongestStep;
  model.curvature(0, 1) = model.curvature(1, 0) =
      limited(terms.curvature(0, 1), std::sqrt(model.curvature.diagonal().prod()));
  return model;
}

// Maximises over one prior variance with every node's posterior following it. Plain EM would need
// thousands of sweeps to reach a variance of zero, which is the answer under a simpler mechanism.
double best_prior_variance(const std::vector<NodeModel>& models, const SidePass& pass,
                           const Effects& effects, int effect) {
  constexpr int kHalvings = 16;
  constexpr double kLargestChange = 10;
  const auto slope = [&](double prior) {
    double total = 0;
    for (std::size_t i = 0; i < models.size(); ++i) {
      const double curvature = models[i].curvature(effect, effect);
      const double mean = (models[i].gradient[effect] + curvature * effects.mean(i, effect)) *
                          prior / (curvature * prior + 1);
      const double exact = pass.nodes[i].curvature(effect, effect);
      const double variance = best_variance(exact, prior);
      total += mean * mean +
               (variance < kMostPosteriorVariance ? -exact * variance * prior : variance - prior);
    }
    return total;
  };
  double low = std::max(effects.prior_variance[effect] / kLargestChange, kLeastPriorVariance);
  double high = std::min(effects.prior_variance[effect] * kLargestChange, kMostPriorVariance);
  for (int k = 0; k < kHalvings; ++k) {
    const double middle = std::sqrt(low * high);
    (slope(middle) > 0 ? low : high) = middle;
  }
  return std::sqrt(low * high);
}

// Newton's equations for the blocks' log-odds, with each node's effects eliminated.
class BlockSystem {
 public:
  BlockSystem(const SidePass& pass, const std::vector<NodeModel>& models, Index width)
      : pass_(pass),
        models_(models),
        gradient_(RowMatrix::Zero(pass.posterior.cols(), width)),
        diagonal_(gradient_) {
    for (const std::vector<Membership>& memberships : pass.memberships) {
      for (const Membership& member : memberships) {
        for (Index l = 0; l < width; ++l) {
          gradient_(member.cluster, l) += member.probability * member.blocks[l].gradient;
          diagonal_(member.cluster, l) += member.probability * member.blocks[l].curvature;
        }
      }
    }
    diagonal_ = diagonal_.array().abs() + gradient_.array().abs() / kLongestStep + 1e-6;
  }

  // Allows for a step that one node's effects take on their own.
  void account_for(int node, const Vector2d& step) { subtract_coupling(node, step, gradient_); }

  // How far a step of the blocks moves the best effects of a node.
  Vector2d response(int node, const RowMatrix& step) const {
    Vector2d force = Vector2d::Zero();
    for (const Membership& member : pass_.memberships[node]) {
      for (Index l = 0; l < step.cols(); ++l) {
        force -= member.probability * step(member.cluster, l) *
                 Vector2d(member.blocks[l].coupling.data());
      }
    }
    return models_[node].covariance * force;
  }

  // Conjugate gradients, which stop at a direction with too little curvature to trust.
  RowMatrix solve() const {
    constexpr int kMostIterations = 12;
    constexpr double kTolerance = 1e-3;
    constexpr double kLeastCurvature = 1e-3;
    RowMatrix step = RowMatrix::Zero(gradient_.rows(), gradient_.cols());
    RowMatrix residual = gradient_;
    RowMatrix direction = residual.cwiseQuotient(diagonal_);
    double size = residual.cwiseProduct(direction).sum();
    const double enough = kTolerance * size;
    for (int k = 0; k < kMostIterations && size > enough; ++k) {
      const RowMatrix image = times(direction);
      const double curvature = direction.cwiseProduct(image).sum();
      if (curvature <= kLeastCurvature * direction.cwiseAbs2().cwiseProduct(diagonal_).sum()) {
        return step + direction;
      }
      step += size / curvature * direction;
      residual -= size / curvature * image;
      const RowMatrix scaled = residual.cwiseQuotient(diagonal_);
      const double next_size = residual.cwiseProduct(scaled).sum();
      direction = scaled + next_size / size * direction;
      size = next_size;
    }
    return step;
  }

 private:
  void subtract_coupling(int node, const Vector2d& step, RowMatrix& from) const {
    for (const Membership& member : pass_.memberships[node]) {
      for (Index l = 0; l < from.cols(); ++l) {
        from(member.cluster, l) -=
            member.probability * Vector2d(member.blocks[l].coupling.data()).dot(step);
      }
    }
  }

  RowMatrix times(const RowMatrix& step) const {
    RowMatrix image = diagonal_.cwiseProduct(step);
    for (int node = 0; node < static_cast<int>(models_.size()); ++node) {
      subtract_coupling(node, -response(node, step), image);
    }
    return image;
  }

  const SidePass& pass_;
  const std::vector<NodeModel>& models_;
  RowMatrix gradient_;
  RowMatrix diagonal_;
};

// The intercept's step, given that each node's effects will follow it. `alone` holds the steps that
// they would take were it fixed.
double intercept_step(const std::vector<NodeModel>& models, const std::vector<Vector2d>& alone) {
  double gradient = 0;
  double curvature = 1e-9;
  for (std::size_t i = 0; i < models.size(); ++i) {
    const Vector2d coupling = models[i].curvature.col(kPresence);
    gradient += models[i].gradient[kPresence] - coupling.dot(alone[i]);
    curvature += coupling[kPresence] - coupling.dot(models[i].covariance * coupling);
  }
  return limited(gradient / curvature, kLongestStep);
}

// The likelihood is blind to a constant moved from the columns' leanings to the rows'.
void balance_leanings(BySide<Effects>& effects) {
  const auto precision = [&](Side side) { return 1 / effects[side].prior_variance[kLeaning]; };
  const auto pull = [&](Side side) {
    return effects[side].mean.col(kLeaning).sum() * precision(side);
  };
  const double shift =
      (pull(kCols) - pull(kRows)) / (effects[kRows].mean.rows() * precision(kRows) +
                                     effects[kCols].mean.rows() * precision(kCols));
  effects[kRows].mean.col(kLeaning).array() += shift;
  effects[kCols].mean.col(kLeaning).array() -= shift;
}

Matrix log_odds(const Matrix& probability) { return probability.unaryExpr(&logit); }

Matrix from_log_odds(const Matrix& values) {
  return values.unaryExpr([](double x) { return expit(limited(x, kLargestLogOdds)); });
}

}  // namespace

Parameters initial_parameters(const BinaryMatrix& data, Missingness missingness,
                              const Matrix& probability) {
  constexpr double kSmallVariance = 0.01;
  const double rate = (data.observed() + 0.5) / (data.cells() + 1);
  const bool leans = missingness == Missingness::kMnar;
  Parameters parameters;
  parameters.probability = probability.cwiseMax(0.02).cwiseMin(0.98);
  parameters.intercept = logit(rate);
  for (const Side side : kSides) {
    Effects& effects = parameters.effects[side];
    effects.prior_variance = {1, leans ? 0.25 : kLeastPriorVariance};
    effects.mean.setZero(data.nodes(side), 2);
    effects.variance.setConstant(data.nodes(side), 2, kSmallVariance);
    if (!leans) effects.variance.col(kLeaning).setConstant(kLeastPriorVariance);
    // Each node's rate is shrunk by about one observed and one missing cell.
    const double prior_cells = 1 / (rate * (1 - rate));
    for (int node = 0; node < data.nodes(side); ++node) {
      const double own =
          (data.observed(side, node) + prior_cells * rate) / (data.cells(side, node) + prior_cells);
      effects.mean(node, kPresence) = logit(own) - parameters.intercept;
    }
  }
  return parameters;
}

Parameters newton_step(const Parameters& current, const SidePass& pass, Side side,
                       Missingness missingness) {
  Parameters next = current;
  Effects& effects = next.effects[side];
  const int nodes = static_cast<int>(pass.nodes.size());
  const auto prior_gradient = [&](int node) -> Vector2d {
    return -effects.mean.row(node).transpose().cwiseQuotient(effects.prior_variance);
  };
  std::vector<NodeModel> models;
  models.reserve(nodes);
  for (int i = 0; i < nodes; ++i) models.push_back(node_model(pass.nodes[i], prior_gradient(i)));

  effects.prior_variance[kPresence] = best_prior_variance(models, pass, effects, kPresence);
  if (missingness == Missingness::kMnar) {
    effects.prior_variance[kLeaning] = best_prior_variance(models, pass, effects, kLeaning);
  }
  const Matrix2d prior_precision = effects.prior_variance.cwiseInverse().asDiagonal();
  std::vector<Vector2d> steps(nodes);
  for (int i = 0; i < nodes; ++i) {
    models[i].covariance = (models[i].curvature + prior_precision).inverse();
    steps[i] = models[i].covariance * (models[i].gradient + prior_gradient(i));
  }

  const double shift = intercept_step(models, steps);
  next.intercept = limited(current.intercept + shift, kLargestEffect);
  const Matrix before = log_odds(oriented(current.probability, side));
  BlockSystem system(pass, models, before.cols());
  for (int i = 0; i < nodes; ++i) {
    steps[i] -= shift * models[i].covariance * models[i].curvature.col(kPresence);
    system.account_for(i, steps[i] + Vector2d(shift, 0));
  }
  const RowMatrix block_step = system.solve().cwiseMax(-kLongestStep).cwiseMin(kLongestStep);
  next.probability = oriented(from_log_odds(before + block_step), side);

  for (int i = 0; i < nodes; ++i) {
    const Vector2d step = steps[i] + system.response(i, block_step);
    for (const int effect : {kPresence, kLeaning}) {
      effects.mean(i, effect) =
          limited(effects.mean(i, effect) + limited(step[effect], kLongestStep), kLargestEffect);
      effects.variance(i, effect) =
          best_variance(pass.nodes[i].curvature(effect, effect), effects.prior_variance[effect]);
    }
  }
  balance_leanings(next.effects);
  return next;
}

Parameters blend(const Parameters& from, const Parameters& to, double fraction) {
  const double rest = 1 - fraction;
  Parameters result;
  result.probability =
      from_log_odds(rest * log_odds(from.probability) + fraction * log_odds(to.probability));
  result.intercept = rest * from.intercept + fraction * to.intercept;
  for (const Side side : kSides) {
    const Effects& a = from.effects[side];
    const Effects& b = to.effects[side];
    result.effects[side] = {rest * a.mean + fraction * b.mean,
                            rest * a.variance + fraction * b.variance,
                            rest * a.prior_variance + fraction * b.prior_variance};
  }
  return result;
}

}  // namespace latentblocks::mnar
