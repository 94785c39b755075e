#include "zipdlbm/online.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "zipdlbm/count_law.h"
#include "zipdlbm/effect_guess.h"
#include "zipdlbm/memberships.h"
#include "zipdlbm/scalar_step.h"

namespace latentblocks::zipdlbm {
namespace {

void freeze_blocks(const Engine& engine, const State& state, int t, Past& past) {
  BlockParameters parameters = state.parameters;
  parameters.sparsity = state.parameters.sparsity.segment(t, 1);
  const std::vector<BlockSums> sums{state.sums.at(t)};
  Histogram counts;
  if (engine.model().negative_binomial) add_counts(engine.periods()[t], counts);
  const Past none;
  const BlockLikelihood likelihood(sums, counts, none, engine.context());

  const BlockEvidence evidence = likelihood.evidence(parameters);
  const Clusters n = state.clusters();
  past.count = evidence.count + zero_padded(past.count, n[kRows], n[kCols]);
  past.exposure = evidence.exposure + zero_padded(past.exposure, n[kRows], n[kCols]);
  if (!engine.model().negative_binomial) return;

  const double now = std::log(parameters.dispersion);
  const auto value = [&](double log_dispersion) {
    parameters.dispersion = std::exp(log_dispersion);
    return likelihood.value(parameters);
  };
  const Parabola at = parabola_at(value, now);
  // The second term keeps the period's own best within 1 of the point where it was measured.
  const double precision = std::max({-at.curvature, std::abs(at.slope), 1e-9});
  past.dispersion_precision += precision;
  past.log_dispersion +=
      (precision * (now - past.log_dispersion) + at.slope) / past.dispersion_precision;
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
    const PeriodSide& nodes = engine.periods()[t].side[side];
    SidePast& frozen = past.side[side];
    const std::vector<int> profiles = nodes.profile_of_node();
    frozen.last_posterior.resize(nodes.n_nodes, own.clusters());
    for (int i = 0; i < nodes.n_nodes; ++i) {
      frozen.last_posterior.row(i) = own.posterior[t].row(profiles[i]).head(own.clusters());
    }
    frozen.keeps += (own.totals.sizes - drawn_counts(own)).row(t).sum();
    frozen.transitions += (own.totals.sizes - own.totals.entries).row(t).sum();
    if (engine.model().degree_corrected) freeze_levels(own.effects, nodes, t, kLevelMemory, frozen);
  }
}

State fit_next_period(const Engine& engine, const State& earlier, int sweeps) {
  State best;
  std::optional<double> best_score;
  const auto try_start = [&](State state, bool may_move = false) {
    if (engine.model().degree_corrected) guess_effects(engine, state, may_move);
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
  if (engine.model().degree_corrected) try_start(first_guess(engine, earlier, true), true);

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
