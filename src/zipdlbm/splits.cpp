// propose_splits() and apply_split() of moves.h. A member's residual is the derivative of its log
// likelihood in each log intensity of its cluster. If the cluster is right, residuals scaled by the
// information have unit variance in every direction; a direction with more shows where to cut.
#include <algorithm>
#include <cmath>

#include "zipdlbm/cell_table.h"
#include "zipdlbm/moves.h"

namespace latentblocks::zipdlbm {
namespace {

// The members of one cluster. Residuals are members x clusters of the other side.
struct Members {
  std::vector<float> residual;
  std::vector<double> weight;
};

std::vector<Members> collect_members(const Engine& engine, const State& state, Side side) {
  const SideState& own = state.side[side];
  const Periods periods = engine.periods();
  std::vector<std::vector<Members>> by_period(periods.size(), std::vector<Members>(own.clusters()));
  engine.context().parallel_for(periods.size(), [&](int t) {
    const SideView view(periods[t], state, t, side);
    const CellTable table(view, state, CellTable::kGradient);
    NodeSums sums(view);
    std::vector<double> residual(view.other_clusters);
    for (int profile = 0; profile < view.nodes.n_profiles(); ++profile) {
      engine.context().check();
      const int q = own.label(t, profile);
      vectorised([&] { sums.gather(profile); });
      table.evaluate_by_block(sums, profile, q, residual.data());
      Members& members = by_period[t][q];
      members.residual.insert(members.residual.end(), residual.begin(), residual.end());
      const bool silent = engine.model().ignores_absence && view.nodes.is_absent(profile);
      members.weight.push_back(silent ? 0 : view.nodes.weight(profile));
    }
  });
  std::vector<Members> all(own.clusters());
  for (std::vector<Members>& period : by_period) {
    for (int q = 0; q < own.clusters(); ++q) {
      const Members part = std::move(period[q]);
      all[q].residual.insert(all[q].residual.end(), part.residual.begin(), part.residual.end());
      all[q].weight.insert(all[q].weight.end(), part.weight.begin(), part.weight.end());
    }
  }
  return all;
}

// By power iteration, which needs only a rough answer here.
Vector leading_direction(const Matrix& covariance) {
  Index widest = 0;
  covariance.diagonal().maxCoeff(&widest);
  Vector direction = Vector::Unit(covariance.rows(), widest);
  for (int iteration = 0; iteration < 50; ++iteration) {
    direction = covariance.lazyProduct(direction).eval().normalized();
  }
  return direction;
}

// Two-means in one dimension, from a cut at the mean of 0. False if all positions are alike.
bool cut_in_two(const Vector& position, const std::vector<double>& weight, Split& split) {
  double cut = 0;
  std::array<double, 2> size{};
  for (int iteration = 0; iteration < 6; ++iteration) {
    std::array<double, 2> sum{};
    size = {};
    for (Index i = 0; i < position.size(); ++i) {
      const int part = position[i] > cut ? 1 : 0;
      size[part] += weight[i];
      sum[part] += weight[i] * position[i];
    }
    if (size[0] == 0 || size[1] == 0) return false;
    cut = (sum[0] / size[0] + sum[1] / size[1]) / 2;
  }
  split.moves.resize(position.size());
  for (Index i = 0; i < position.size(); ++i) {
    split.moves[i] = (position[i] > cut) == (size[1] <= size[0]);
  }
  return true;
}

bool propose_split(const Members& members, const Vector& information, Split& split) {
  const auto n = static_cast<Index>(members.weight.size());
  const Index d = information.size();
  const Eigen::Map<const Eigen::MatrixXf> residual(members.residual.data(), d, n);
  const Eigen::Map<const Vector> weight(members.weight.data(), n);
  if (weight.count() < 2) return false;
  const Vector scale = (information.array() + 1).rsqrt();
  Vector mean = Vector::Zero(d);
  for (Index i = 0; i < n; ++i) mean += weight[i] * residual.col(i).cast<double>();
  mean /= weight.sum();

  Vector point(d);
  const auto standardise = [&](Index i) {
    point = (residual.col(i).cast<double>() - mean).cwiseProduct(scale);
  };
  Matrix covariance = Matrix::Zero(d, d);
  for (Index i = 0; i < n; ++i) {
    standardise(i);
    for (Index l = 0; l < d; ++l) covariance.col(l) += (weight[i] * point[l]) * point;
  }
  const Vector direction = leading_direction(covariance);
  const double variance = direction.dot(covariance.lazyProduct(direction));
  if (!(variance > 1e-9)) return false;
  const double excess = weight.sum() * (variance - 1 - std::log(variance)) / 2;
  split.gain = variance > 1 ? excess : variance - 1;

  Vector position(n);
  for (Index i = 0; i < n; ++i) {
    standardise(i);
    position[i] = point.dot(direction);
  }
  return cut_in_two(position, members.weight, split);
}

}  // namespace

std::vector<Split> propose_splits(const Engine& engine, const State& state, Side side) {
  const std::vector<Members> members = collect_members(engine, state, side);
  Matrix information = engine.likelihood(state).evidence(state.parameters).information;
  if (side == kRows) information.transposeInPlace();
  std::vector<Split> splits;
  for (int q = 0; q < state.side[side].clusters(); ++q) {
    engine.context().check();
    Split split;
    split.cluster = q;
    if (propose_split(members[q], information.col(q), split)) splits.push_back(std::move(split));
  }
  std::stable_sort(splits.begin(), splits.end(),
                   [](const Split& a, const Split& b) { return a.gain > b.gain; });
  return splits;
}

State apply_split(const State& state, Side side, const Split& split) {
  const SideState& old = state.side[side];
  const int parent = split.cluster;
  const int child = old.clusters();
  State result = state;
  result.touch();
  SideState& own = result.side[side];
  own.prior = zero_padded(old.prior, old.prior.rows(), child + 1);
  own.prior.col(child) = own.prior.col(parent) /= 2;

  // Nodes that belong mostly elsewhere give each half what the members give it.
  const double moving =
      static_cast<double>(std::count(split.moves.begin(), split.moves.end(), true)) /
      static_cast<double>(split.moves.size());
  std::size_t member = 0;
  for (int t = 0; t < state.n_periods(); ++t) {
    RowMatrix& posterior = own.posterior[t];
    posterior.setZero(posterior.rows(), padded(child + 1));
    posterior.leftCols(child) = old.posterior[t].leftCols(child);
    for (Index profile = 0; profile < posterior.rows(); ++profile) {
      const double share = old.label(t, profile) != parent ? moving
                           : split.moves.at(member++)      ? 1
                                                           : 0;
      posterior(profile, child) = posterior(profile, parent) * share;
      posterior(profile, parent) *= 1 - share;
    }
  }

  Matrix& intensity = result.parameters.intensity;
  intensity = zero_padded(intensity, result.side[kRows].clusters(), result.side[kCols].clusters());
  if (side == kRows) {
    intensity.row(child) = intensity.row(parent);
  } else {
    intensity.col(child) = intensity.col(parent);
  }
  return result;
}

}  // namespace latentblocks::zipdlbm
