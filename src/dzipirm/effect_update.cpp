#include "dzipirm/effect_update.h"

#include <cmath>

namespace latentblocks::dzipirm {
namespace {

// Levels x expected levels: the log probabilities.
Matrix log_prior(const EffectLevels& levels, const EffectPrior& prior) {
  const auto log_effect = [&](Index level) {
    return levels.lowest + static_cast<double>(level) * levels.step;
  };
  Eigen::ArrayXXd score =
      Eigen::ArrayXXd::NullaryExpr(levels.n, levels.n, [&](Index level, Index expected) {
        const double u = log_effect(level) - prior.power * log_effect(expected);
        return prior.shape * (u - std::expm1(u));
      });
  score.rowwise() -= score.colwise().maxCoeff().eval();
  return score.rowwise() - score.exp().colwise().sum().log().eval();
}

// The effects of the nodes on one side, in one period after another.
class LevelSampler {
 public:
  LevelSampler(const Network& network, Side side, State& state)
      : network_(network),
        side_(side),
        state_(state),
        members_(state.modes[network.mode_of(side)]),
        n_(network.levels.n),
        n_other_clusters_(state.on(other(side)).n_clusters()),
        log_prior_(log_prior(network.levels, state.effect_prior)),
        log_effect_(Vector::LinSpaced(n_, 0, (n_ - 1) * network.levels.step)) {}

  void sample(int period, Random& random, const RunContext& context) {
    if (period == 0 || state_.blocks.n_layers() > 1) tabulate(state_.blocks.layer_of(period));
    all_zeros_ = Matrix::Zero(n_, members_.n_clusters());
    const std::vector<int>& groups = state_.on(other(side_)).group_sizes(other(side_), period);
    for (int group = 0; group < n_other_clusters_ * n_; ++group) {
      if (groups[group] > 0) count_neighbours(group / n_, group % n_, groups[group]);
    }
    for (int node = 0; node < members_.n_nodes(); ++node) {
      context.check();
      evaluate(period, node);
      score_ = (score_.array() - score_.maxCoeff()).max(-700).exp();
      const int before = members_.levels(side_, period)[node];
      const int level = random.categorical(score_.data(), n_);
      if (level == before) continue;
      members_.set_level(side_, period, node, level);
      if (!network_.undirected()) continue;
      count_neighbours(members_.label(period, node), before, -1);
      count_neighbours(members_.label(period, node), level, 1);
    }
  }

 private:
  // The likelihood tables, turned so that the sums of levels lie side by side.
  void tabulate(int layer) {
    const LikelihoodTables& tables = state_.blocks.tables(side_);
    const auto turn = [&](const Matrix& table) -> Matrix {
      return table.topLeftCorner(members_.n_clusters(), column(n_other_clusters_, 0)).transpose();
    };
    per_zero_ = turn(tables.per_zero[layer]);
    per_positive_ = turn(tables.per_positive) - per_zero_;
  }

  int column(int cluster, int sum) const { return state_.blocks.column(cluster, sum); }

  void count_neighbours(int cluster, int level, double nodes) {
    all_zeros_ += nodes * per_zero_.middleRows(column(cluster, level), n_);
  }

  // Leaves the log probability of each level in score_, up to a constant.
  void evaluate(int period, int node) {
    const int k = members_.label(period, node);
    const PeriodSide& nodes = network_.periods[period].side[side_];
    const int* labels = state_.on(other(side_)).labels(period);
    const PeriodLevels levels = state_.on(other(side_)).levels(other(side_), period);
    const auto cell = [&](const Matrix& table, int neighbour) {
      return table.col(k).segment(column(labels[neighbour], levels[neighbour]), n_);
    };
    score_ = log_prior_.col(network_.expected_level(side_, period, node)) + all_zeros_.col(k) +
             nodes.total(node) * log_effect_;
    for (int c = nodes.positive.start[node]; c < nodes.positive.start[node + 1]; ++c) {
      score_ += cell(per_positive_, nodes.positive.neighbour[c]);
    }
    for (int c = nodes.unobserved.start[node]; c < nodes.unobserved.start[node + 1]; ++c) {
      score_ -= cell(per_zero_, nodes.unobserved.neighbour[c]);
    }
    if (!network_.one_mode()) return;
    score_ -= cell(per_zero_, node);
    const double loop = network_.loops.empty() ? NAN : network_.loop(period, node);
    for (int level = 0; level < n_ && !std::isnan(loop); ++level) {
      const int sum = level + (network_.undirected() ? level : levels[node]);
      score_[level] += per_zero_(column(k, sum), k);
      if (loop == 0) continue;
      score_[level] += per_positive_(column(k, sum), k) + loop * network_.levels.log_scale(sum);
    }
  }

  const Network& network_;
  Side side_;
  State& state_;
  Memberships& members_;
  int n_;
  int n_other_clusters_;
  Matrix log_prior_;
  Vector log_effect_;
  Matrix per_zero_;
  Matrix per_positive_;  // Less per_zero_.
  Matrix all_zeros_;     // Levels x clusters: the likelihood of a zero with every node opposite.
  Vector score_;
};

}  // namespace

void update_effects(const Network& network, const Priors& priors, State& state, Random& random,
                    const RunContext& context) {
  if (network.levels.n == 1) return;
  Matrix drawn = Matrix::Zero(network.levels.n, network.levels.n);
  for (const Side side : kSides) {
    if (network.undirected() && side == kCols) break;
    LevelSampler sampler(network, side, state);
    for (int t = 0; t < network.n_periods(); ++t) {
      sampler.sample(t, random, context);
      for (int node = 0; node < network.n_nodes(side); ++node) {
        ++drawn(state.on(side).levels(side, t)[node], network.expected_level(side, t, node));
      }
    }
  }
  if (!priors.effect_shape.learnt) return;
  EffectPrior& prior = state.effect_prior;
  const auto log_likelihood = [&](double shape, double power) {
    return log_prior(network.levels, {shape, power}).cwiseProduct(drawn).sum();
  };
  prior.shape = slice_positive(
      prior.shape, priors.effect_shape.mean,
      [&](double shape) { return log_likelihood(shape, prior.power); }, random);
  const auto power_density = [&](double power) {
    return power > 0 && power < 1 ? log_likelihood(prior.shape, power) : -HUGE_VAL;
  };
  prior.power = slice_step(prior.power, power_density, random);
}

}  // namespace latentblocks::dzipirm
