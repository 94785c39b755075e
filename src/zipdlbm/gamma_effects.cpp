#include "zipdlbm/gamma_effects.h"

#include <algorithm>
#include <cmath>

#include "core/scalar_step.h"

namespace latentblocks::zipdlbm {
namespace {

constexpr double kLevelShape = 1;
constexpr double kLeastShape = 0.05;
constexpr double kMostShape = 1e4;
constexpr std::size_t kSweepsPerUpdate = 4;

// How much of the evidence on a node's level survives from one period to the next.
constexpr double kLevelMemory = 0.9;

// A Gamma prior of shape a and mean 1, with a posterior of shape a + x and mean m, adds
// spread(a + x) - spread(a) + a drift(m) to the bound.
double spread(double shape) { return log_gamma(shape) - shape * std::log(shape) + shape; }
double drift(double mean) { return std::log(mean) - mean + 1; }

Vector node_totals(const PeriodSide& nodes) {
  Vector totals(nodes.n_nodes);
  for (int i = 0; i < nodes.n_nodes; ++i) totals[i] = nodes.total(i);
  return totals;
}

// The log likelihood of `count` at the means `expected`, less the law's constant and the sum of
// count log(expected).
double sum_over_nodes(const NegativeBinomial& law, const Vector& count, const Vector& expected) {
  const auto term = [&](const auto& x, const auto& mean) {
    const auto terms = law.terms(mean, mean * 0.0);
    return x * terms.slope + terms.log_zero;
  };
  const Index whole = count.size() / Pack::kSize * Pack::kSize;
  Pack sums = {};
  vectorised([&] {
    for (Index i = 0; i < whole; i += Pack::kSize) {
      sums += term(Pack::load(&count[i]), Pack::load(&expected[i]));
    }
  });
  double sum = sums.sum();
  for (Index i = whole; i < count.size(); ++i) sum += term(count[i], expected[i]);
  return sum;
}

}  // namespace

LevelPrior::LevelPrior(const SidePast& past, Index n_nodes)
    : shape(zero_padded(past.level_count, n_nodes, 1).array() + kLevelShape),
      rate(zero_padded(past.level_exposure, n_nodes, 1).array() + kLevelShape) {}

std::unique_ptr<EffectFitter> GammaEffects::make_fitter(Periods periods, Side side,
                                                        const SidePast& past) const {
  return std::make_unique<GammaEffectFitter>(periods, side, past);
}

const EffectModel& gamma_effects() {
  static const GammaEffects model;
  return model;
}

GammaEffectFitter::GammaEffectFitter(Periods periods, Side side, const SidePast& past)
    : prior_(past, periods.n_nodes(side)) {
  const Index nodes = periods.n_nodes(side);
  Vector overall = Vector::Zero(nodes);
  for (int t = 0; t < periods.size(); ++t) {
    const Vector& totals = totals_.emplace_back(node_totals(periods[t].side[side]));
    overall.head(totals.size()) += totals;
    for (Index i = 0; i < totals.size(); ++i) {
      if (totals[i] > 0) histogram_[totals[i]] += 1;
    }
  }
  for (Index i = 0; i < nodes; ++i) {
    level_cost_ += spread(prior_.shape[i] + overall[i]) - spread(prior_.shape[i]);
  }
}

// Each side starts with the square root of a period's volume.
Effects GammaEffectFitter::initial() const {
  double count = 0;
  double nodes = 0;
  for (const Vector& totals : totals_) {
    count += totals.sum();
    nodes += static_cast<double>(totals.size());
  }
  std::vector<Vector> exposure;
  for (const Vector& totals : totals_) {
    const double mean = totals.sum() / static_cast<double>(std::max<Index>(1, totals.size()));
    exposure.emplace_back(
        Vector::Constant(totals.size(), std::sqrt(mean * count / std::max(1.0, nodes))));
  }
  Effects effects;
  effects.level = prior_.mean();
  fit(effects, exposure, false);
  return effects;
}

bool GammaEffectFitter::matches(const Effects& effects) const {
  const auto same_size = [](const Vector& a, const Vector& b) { return a.size() == b.size(); };
  return same_size(effects.level, prior_.shape) &&
         std::equal(totals_.begin(), totals_.end(), effects.effect.begin(), effects.effect.end(),
                    same_size);
}

void GammaEffectFitter::lay_grids(Effects& effects) const {
  for (std::size_t t = 0; t < totals_.size(); ++t) {
    effects.grid[t] = make_grid(effects.effect[t], totals_[t]);
  }
}

// Effects nearly double the cost of a sweep, and settle far sooner than the labels.
bool GammaEffectFitter::is_due(std::size_t sweeps_done, bool settled) const {
  return sweeps_done < 2 || sweeps_done % kSweepsPerUpdate == 0 || settled;
}

void GammaEffectFitter::update(SideState& state, const std::vector<RowMatrix>& gradient) const {
  // The tangent to the convex part makes the log likelihood count log(u) - exposure u.
  std::vector<Vector> exposure;
  for (std::size_t t = 0; t < totals_.size(); ++t) {
    const Index n = state.clusters();
    const Vector slope =
        state.posterior[t].leftCols(n).cwiseProduct(gradient[t].leftCols(n)).rowwise().sum();
    exposure.emplace_back((totals_[t] - slope).cwiseMax(0).cwiseQuotient(state.effects.effect[t]));
  }
  fit(state.effects, exposure, true);
}

void GammaEffectFitter::fit(Effects& effects, const std::vector<Vector>& exposure,
                            bool with_shape) const {
  effects.level = fit_levels(effects, exposure);
  std::vector<Vector> expected;
  expected.reserve(exposure.size());
  for (const Vector& own : exposure) {
    expected.emplace_back(own.cwiseProduct(effects.level.head(own.size())));
  }
  if (with_shape) effects.shape = fit_shape(effects.shape, expected);

  const double k = effects.shape;
  effects.effect.resize(totals_.size());
  effects.grid.resize(totals_.size());
  for (std::size_t t = 0; t < totals_.size(); ++t) {
    const auto factor = (totals_[t].array() + k) / (expected[t].array() + k);
    effects.effect[t] =
        (effects.level.head(factor.size()).array() * factor).max(1 / kMostEffect).min(kMostEffect);
  }
  lay_grids(effects);
  effects.bound = bound(effects);
}

// Scoring with the factors integrated out, which is far quicker than alternating with them.
Vector GammaEffectFitter::fit_levels(const Effects& effects,
                                     const std::vector<Vector>& exposure) const {
  Vector level = effects.level;
  for (int iteration = 0; iteration < 3; ++iteration) {
    Vector count = prior_.shape;
    Vector rate = prior_.rate;
    for (std::size_t t = 0; t < totals_.size(); ++t) {
      for (Index i = 0; i < totals_[t].size(); ++i) {
        const double weight = effects.shape / (effects.shape + level[i] * exposure[t][i]);
        count[i] += weight * totals_[t][i];
        rate[i] += weight * exposure[t][i];
      }
    }
    level = count.cwiseQuotient(rate);
  }
  return level;
}

// With the factors integrated out, a node's count in a period is negative binomial.
double GammaEffectFitter::fit_shape(double shape, const std::vector<Vector>& expected) const {
  // One period cannot tell a factor from a level, so its shape stays as it is.
  if (totals_.size() < 2) return shape;
  const auto log_likelihood = [&](double log_shape) {
    const NegativeBinomial law{{std::exp(log_shape)}};
    double value = CountLaw(law).constant(histogram_);
    for (std::size_t t = 0; t < totals_.size(); ++t) {
      value += sum_over_nodes(law, totals_[t], expected[t]);
    }
    return value;
  };
  return std::exp(
      step_uphill(log_likelihood, std::log(shape), std::log(kLeastShape), std::log(kMostShape)));
}

double GammaEffectFitter::bound(const Effects& effects) const {
  const double k = effects.shape;
  double value = level_cost_;
  for (const auto& [x, nodes] : histogram_) value += nodes * (spread(k + x) - spread(k));
  for (const Vector& effect : effects.effect) {
    for (Index i = 0; i < effect.size(); ++i) value += k * drift(effect[i] / effects.level[i]);
  }
  for (Index i = 0; i < effects.level.size(); ++i) {
    value += prior_.shape[i] * drift(effects.level[i] * prior_.rate[i] / prior_.shape[i]);
  }
  return value;
}

void GammaEffectFitter::freeze(const Effects& effects, int t, SidePast& past) const {
  const Index n_nodes = totals_[t].size();
  past.level_count = kLevelMemory * zero_padded(past.level_count, n_nodes, 1);
  past.level_exposure = kLevelMemory * zero_padded(past.level_exposure, n_nodes, 1);
  const double k = effects.shape;
  for (Index i = 0; i < n_nodes; ++i) {
    // The factor is (k + count) / (k + expected), which gives back what was expected.
    const double count = totals_[t][i];
    const double expected =
        std::max(0.0, (k + count) * effects.level[i] / effects.effect[t][i] - k);
    const double weight = k / (k + expected);
    past.level_count[i] += weight * count;
    past.level_exposure[i] += weight * expected / effects.level[i];
  }
}

}  // namespace latentblocks::zipdlbm
