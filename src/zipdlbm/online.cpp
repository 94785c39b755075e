#include "zipdlbm/online.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/scalar_step.h"
#include "zipdlbm/memberships.h"

namespace latentblocks::zipdlbm {
namespace {

void freeze_blocks(const Engine& engine, const State& state, int t, Past& past) {
  BlockParameters parameters = state.parameters;
  parameters.sparsity = state.parameters.sparsity.segment(t, 1);
  const std::vector<BlockSums> sums{state.sums.at(t)};
  Histogram counts;
  if (parameters.law.n_parameters() > 0) add_counts(engine.periods()[t], counts);
  const Past none;
  const BlockLikelihood likelihood(sums, counts, none, engine.context());

  const BlockEvidence evidence = likelihood.evidence(parameters);
  const Clusters n = state.clusters();
  past.count = evidence.count + zero_padded(past.count, n[kRows], n[kCols]);
  past.exposure = evidence.exposure + zero_padded(past.exposure, n[kRows], n[kCols]);

  const CountLaw& law = parameters.law;
  const auto value = [&](const CountLaw& trial) { return likelihood.value(parameters, trial); };
  past.law_precision = zero_padded(past.law_precision, law.n_parameters(), 1);
  past.law_centre = zero_padded(past.law_centre, law.n_parameters(), 1);
  for (int k = 0; k < law.n_parameters(); ++k) {
    const double now = std::log(law.parameter(k));
    const Parabola at = parabola_at(law.along_parameter(k, value), now);
    // The second term keeps the period's own best within 1 of the point where it was measured.
    const double precision = std::max({-at.curvature, std::abs(at.slope), 1e-9});
    past.law_precision[k] += precision;
    past.law_centre[k] +=
        (precision * (now - past.law_centre[k]) + at.slope) / past.law_precision[k];
  }
}

// Every node starts from the shares, or from its last posterior if `remember` and it has one.
State first_guess(const Engine& engine, const State& earlier, bool remember) {
  constexpr double kEven = 0.05;  // Gives a cluster that was empty a chance.
  const int last = earlier.n_periods() - 1;
  State state = engine.single_block();
  state.parameters = earlier.parameters;
  state.parameters.sparsity = earlier.parameters.sparsity.tail(1);
  for (const Side side : kSides) {
    const SideState& before = earlier.side[side];
    const PeriodSide& nodes = engine.periods()[0].side[side];
    const int n = before.clusters();
    SideState& own = state.side[side];
    own.prior = before.prior.row(last).array() * (1 - kEven) + kEven / n;
    own.persistence = before.persistence;
    own.effects.shape = before.effects.shape;
    own.posterior[0] = zero_padded(own.prior, 1, padded(n)).replicate(nodes.n_profiles(), 1);
    const Matrix& known = engine.past().side[side].last_posterior;
    for (int profile = 0; remember && profile < nodes.n_listed_nodes(); ++profile) {
      if (nodes.node_of_profile[profile] >= known.rows()) break;
      auto posterior = own.posterior[0].row(profile);
      posterior *= kEven;
      const Index shared = std::min<Index>(n, known.cols());
      posterior.head(shared) +=
          (1 - kEven) * known.row(nodes.node_of_profile[profile]).head(shared);
    }
  }
  return state;
}

// How much likelier the labels are if nodes tend to keep their last cluster than if they do not.
double continuity(const Engine& engine, const State& state) {
  double gain = 0;
  for (const Side side : kSides) {
    const SideState& own = state.side[side];
    const PeriodSide& nodes = engine.periods()[0].side[side];
    const Matrix& known = engine.past().side[side].last_posterior;
    const Index n = std::min<Index>(own.clusters(), known.cols());
    Eigen::ArrayXd ratio = Eigen::ArrayXd::Ones(nodes.n_listed_nodes());
    for (int profile = 0; profile < ratio.size() && nodes.node_of_profile[profile] < known.rows();
         ++profile) {
      ratio[profile] = (own.posterior[0].row(profile).head(n).array() *
                        known.row(nodes.node_of_profile[profile]).head(n).array() /
                        own.prior.row(0).head(n).array().max(1e-3))
                           .sum();
    }
    gain += std::max({0.0, (0.7 + 0.3 * ratio).log().sum(), (0.2 + 0.8 * ratio).log().sum()});
  }
  return gain;
}

// For each side, a matrix of zeros and ones that takes each cluster to its new number.
using Renaming = BySide<Matrix>;

// A period may find the right groups under the wrong numbers. This exchanges two clusters of one
// side, lets each cluster of the other take the number that then fits it best, and returns the
// renaming that fits the intensities better than any other and than none.
std::optional<Renaming> better_numbers(BlockEvidence evidence, Matrix intensity) {
  std::optional<Renaming> best;
  double best_gain = 1;
  for (const Side side : kSides) {
    // The other side's clusters x the numbers that they could take.
    const auto fits = [&](const Matrix& rates) -> Matrix {
      return evidence.count.transpose().lazyProduct(rates.array().log().matrix()) -
             evidence.exposure.transpose().lazyProduct(rates);
    };
    const double present = fits(intensity).rowwise().maxCoeff().sum();
    for (Index a = 0; a < intensity.rows(); ++a) {
      for (Index b = 0; b < a; ++b) {
        intensity.row(a).swap(intensity.row(b));
        const Matrix fit = fits(intensity);
        intensity.row(a).swap(intensity.row(b));
        const double gain = fit.rowwise().maxCoeff().sum() - present;
        if (!(gain > best_gain)) continue;
        best_gain = gain;
        Renaming& renaming = best.emplace();
        renaming[side] = Matrix::Identity(intensity.rows(), intensity.rows());
        renaming[side].row(a).swap(renaming[side].row(b));
        renaming[other(side)] = Matrix::Zero(fit.rows(), fit.rows());
        for (Index l = 0; l < fit.rows(); ++l) {
          Index number = 0;
          fit.row(l).maxCoeff(&number);
          renaming[other(side)](l, number) = 1;
        }
      }
    }
    for (Matrix* table : {&intensity, &evidence.count, &evidence.exposure}) {
      table->transposeInPlace();
    }
  }
  return best;
}

}  // namespace

void freeze_period(const Engine& engine, const State& state, int t, Past& past) {
  freeze_blocks(engine, state, t, past);
  for (const Side side : kSides) {
    const SideState& own = state.side[side];
    SidePast& frozen = past.side[side];
    frozen.last_posterior = node_posteriors(own, engine.periods()[t].side[side], t);
    frozen.keeps += (own.totals.sizes - drawn_counts(own)).row(t).sum();
    frozen.transitions += (own.totals.sizes - own.totals.entries).row(t).sum();
    engine.effects(side).freeze(own.effects, t, frozen);
  }
}

State fit_next_period(const Engine& engine, const State& earlier, int sweeps) {
  const EffectModel& effects = *engine.model().effects;
  State best;
  std::optional<double> best_score;
  const auto try_start = [&](State state, bool may_move = false) {
    effects.guess(engine.periods()[0], engine.past(), state, may_move);
    engine.resume(state);
    engine.improve(state, sweeps);
    // If the intensities are symmetric, the bound alone would let the labels swap.
    const double score = state.elbo() + (engine.model().persistent ? 0 : continuity(engine, state));
    if (best_score && score <= *best_score) return;
    best = std::move(state);
    best_score = score;
  };
  try_start(first_guess(engine, earlier, true));
  try_start(first_guess(engine, earlier, false));
  if (effects.absorbs_volume()) try_start(first_guess(engine, earlier, true), true);

  // Judged by the earlier intensities, which this period has not yet bent its own way.
  const BlockEvidence evidence = engine.likelihood(best).evidence(best.parameters);
  if (const auto renaming = better_numbers(evidence, earlier.parameters.intensity)) {
    State state = first_guess(engine, earlier, false);
    for (const Side side : kSides) {
      const int n = best.clusters()[side];
      state.side[side].posterior[0].leftCols(n) =
          best.side[side].posterior[0].leftCols(n).lazyProduct((*renaming)[side]);
    }
    try_start(std::move(state));
  }
  return best;
}

}  // namespace latentblocks::zipdlbm
