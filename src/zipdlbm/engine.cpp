#include "zipdlbm/engine.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "core/damaged.h"
#include "zipdlbm/memberships.h"
#include "zipdlbm/momentum.h"
#include "zipdlbm/period_pass.h"

namespace latentblocks::zipdlbm {
namespace {

// Below this many cells and profiles, starting a thread costs more than it saves.
constexpr double kWorkForThreads = 1e5;

// Added to the size of the bound, so that a small table does not chase gains that mean nothing.
constexpr double kLeastSize = 1e4;

// A fit with a wider tolerance stops before it would notice a thorough M-step.
constexpr double kRoughTolerance = 1e-4;

// A bound that falls by no larger a part than this has not moved.
constexpr double kRounding = 1e-13;

// The part of the labels' prior entropy that the data remove. The floor keeps clusters that the
// data cannot tell apart from coming free.
double part_known(const SideState& side) {
  constexpr double kLeast = 0.25;
  const double prior_entropy = -log_prior(side, SidePast());
  return prior_entropy > 0 ? std::clamp(1 - side.totals.entropy / prior_entropy, kLeast, 1.0) : 1;
}

void require(bool condition) { require_intact(condition, "its estimates do not match its data"); }

}  // namespace

Engine::Engine(Periods periods, const Model& model, double tolerance, const RunContext& context,
               Past past)
    : periods_(periods),
      model_(model),
      tolerance_(tolerance),
      context_(context),
      past_(std::move(past)) {
  require(periods.size() > 0 && past_.count.rows() == past_.exposure.rows() &&
          past_.count.cols() == past_.exposure.cols());
  require(past_.law_precision.size() == past_.law_centre.size() &&
          past_.law_centre.size() <= model.law.n_parameters());
  BySide<double> profiles{0, 0};
  double cells = 0;
  for (int t = 0; t < periods.size(); ++t) {
    context.check();
    add_counts(periods[t], counts_);
    cells += periods[t].n_positive() + periods[t].n_unobserved();
    for (const Side side : kSides) {
      const PeriodSide& nodes = periods[t].side[side];
      profiles[side] += nodes.n_profiles();
      require(t == 0 || nodes.n_nodes >= periods[t - 1].side[side].n_nodes);
      require(model.empty_nodes() == EmptyNodes::kPooled ||
              nodes.n_listed_nodes() == nodes.n_nodes);
    }
  }
  last_side_ = profiles[kCols] <= profiles[kRows] ? kCols : kRows;
  if (cells + 16 * (profiles[kRows] + profiles[kCols]) < kWorkForThreads) {
    context_ = context.with_threads(1);
  }
  for (const Side side : kSides) {
    effects_[side] = model.effects->make_fitter(periods, side, past_.side[side]);
  }
}

State Engine::single_block() const {
  State state;
  for (const Side side : kSides) {
    SideState& nodes = state.side[side];
    for (int t = 0; t < periods_.size(); ++t) {
      nodes.posterior.emplace_back(RowMatrix::Zero(periods_[t].side[side].n_profiles(), padded(1)));
      nodes.posterior.back().col(0).fill(1);
    }
    nodes.prior = Matrix::Ones(periods_.size(), 1);
    if (model_.persistent) nodes.persistence = 0.5;
    nodes.effects = effects_[side]->initial();
  }
  state.parameters.intensity = Matrix::Ones(1, 1);
  state.parameters.sparsity = Vector::Constant(periods_.size(), model_.zero_inflated ? 0.5 : 0);
  state.parameters.law = model_.law;
  return state;
}

void Engine::check_shapes(const State& state) const {
  const auto n = static_cast<std::size_t>(periods_.size());
  const Matrix& intensity = state.parameters.intensity;
  require(state.parameters.law.same_family(model_.law));
  require(state.n_periods() == periods_.size() && intensity.size() > 0 &&
          state.clusters() ==
              Clusters{static_cast<int>(intensity.rows()), static_cast<int>(intensity.cols())});
  for (const Side side : kSides) {
    const SideState& own = state.side[side];
    require(own.posterior.size() == n && own.prior.rows() == periods_.size());
    require(effects_[side]->matches(own.effects));
    for (int t = 0; t < periods_.size(); ++t) {
      const int profiles = periods_[t].side[side].n_profiles();
      require(own.posterior[t].rows() == profiles &&
              own.posterior[t].cols() == padded(own.clusters()));
    }
  }
}

void Engine::resume(State& state, BySide<bool> held) const {
  check_shapes(state);
  state.momentum = {};
  context_.parallel_for(2, [&](int index) {
    const Side side = kSides[index];
    SideState& own = state.side[side];
    own.effects.grid.assign(periods_.size(), EffectGrid());
    effects_[side]->lay_grids(own.effects);
    if (held[side]) {
      count_held_members(own, periods_, side, model_.persistent);
    } else {
      count_members(own, periods_, side);
    }
  });
  state.sums.resize(periods_.size());
}

void Engine::prepare(State& state, const Hold& hold) const {
  resume(state, hold.posteriors);
  for (const Side side : kSides) {
    // With persistence, the sizes do not say how many labels were drawn.
    if (!hold.shares[side] && !model_.persistent)
      fit_shares(state.side[side], model_.prior_draws());
  }
  count_blocks(state);
  likelihood(state).improve(state.parameters, model_.zero_inflated && !hold.sparsity, 3);
}

void Engine::count_blocks(State& state) const {
  PassPlan plan;
  plan.count = true;
  context_.run_tasks(periods_.size(), [&](int t, const RunContext& inner) {
    pass_period(SideView(periods_[t], state, t, last_side_), plan, state, inner);
  });
}

void Engine::update_side(State& state, Side side, bool held, bool with_effects) const {
  const bool with_sums = side == last_side_;
  SideState& own = state.side[side];
  // Chains and effects need every period before they settle, so the blocks must wait for them.
  const bool settles_at_once = !model_.persistent && !with_effects;
  std::vector<RowMatrix> gradient(periods_.size());
  Vector entropy(periods_.size());
  context_.run_tasks(periods_.size(), [&](int t, const RunContext& inner) {
    const PassPlan plan{!held, with_effects ? &gradient[t] : nullptr, !held && !model_.persistent,
                        with_sums && settles_at_once, model_.ignores_absence};
    if (held && !with_effects && !plan.count) return;
    entropy[t] = pass_period(SideView(periods_[t], state, t, side), plan, state, inner);
  });
  if (!held && model_.persistent) {
    smooth_chains(own, past_.side[side], context_);
  } else if (!held) {
    own.totals.entries = own.totals.sizes;
    own.totals.entropy = entropy.sum();
  }
  if (with_effects) {
    // Only a sweep that was pushed can be undone, and the past pins the intensities.
    if (was_pushed(state) && past_.count.size() == 0) {
      divide_intensities(state, side, effects_[side]->rescale_clusters(own, gradient));
    }
    effects_[side]->update(own, gradient);
  }
  if (with_sums && !settles_at_once) count_blocks(state);
}

// Returns the bound.
double Engine::update_parameters(State& state, const Hold& hold) const {
  const BlockLikelihood blocks = likelihood(state);
  const bool fit_sparsity = model_.zero_inflated && !hold.sparsity;
  double bound = tolerance_ > kRoughTolerance
                     ? blocks.improve_roughly(state.parameters, fit_sparsity)
                     : blocks.improve(state.parameters, fit_sparsity, 1);
  for (const Side side : kSides) {
    SideState& own = state.side[side];
    if (model_.persistent) {
      fit_persistence(own, past_.side[side], !hold.shares[side], model_.prior_draws());
    } else if (!hold.shares[side]) {
      fit_shares(own, model_.prior_draws());
    }
    bound += log_prior(own, past_.side[side]) + own.totals.entropy + own.effects.bound;
  }
  return bound;
}

// Returns the bound.
double Engine::sweep(State& state, const Hold& hold, bool with_effects) const {
  apply_momentum(state);
  for (const Side side : {other(last_side_), last_side_}) {
    update_side(state, side, hold.posteriors[side], with_effects);
  }
  context_.tick();
  return update_parameters(state, hold);
}

bool Engine::improve(State& state, int sweeps, const Hold& hold) const {
  if (state.sums.empty()) prepare(state, hold);
  // A caller that holds parameters has just set them, and that move must not be carried on.
  if (hold.sparsity || hold.shares[kRows] || hold.shares[kCols]) state.momentum = {};
  bool settled = false;
  for (int k = 0; k < sweeps; ++k) {
    const std::size_t done = state.trace.size();
    // With no labels to wait for, a sweep that left the effects out would do nothing.
    const bool only_effects = hold.posteriors[kRows] && hold.posteriors[kCols];
    const bool with_effects = effects_[kRows]->is_due(done, settled || only_effects);
    const double before = state.elbo();
    std::optional<Undo> undo;
    if (has_momentum(state)) undo.emplace(state, last_side_);
    double bound = sweep(state, hold, with_effects);
    if (undo && !(bound >= before - kRounding * std::abs(before))) {
      undo->restore(state);
      bound = sweep(state, hold, with_effects);
    }
    if (!std::isfinite(bound)) throw std::runtime_error("the bound is not finite");
    state.trace.push_back(bound);
    settled = bound - before <= tolerance_ * (std::abs(bound) + kLeastSize);
    if (settled && (with_effects || !effects_[kRows]->is_due(done + 1, true))) return true;
  }
  return false;
}

void Engine::classify(State& state, Side side) const {
  constexpr int kRounds = 3;
  resume(state);
  const double shape = state.side[side].effects.shape;
  // The effects go first, since a node's volume would otherwise choose its cluster.
  for (const bool held : {true, false}) {
    for (int round = 0; round < kRounds; ++round) {
      update_side(state, side, held, model_.effects->absorbs_volume());
      state.side[side].effects.shape = shape;
    }
  }
}

BlockLikelihood Engine::likelihood(const State& state) const {
  return {state.sums, counts_, past_, context_};
}

// Half the log of the sample size, for each free parameter. The shares' sample is the part of the
// labels that is `known`: ICL takes them all as seen, but BIC sees them through the noise.
double Engine::penalty(const State& state, BySide<double> known) const {
  const ParameterCounts counts = model_.count_parameters(state.clusters());
  const auto half_log = [](double size) { return std::log(std::max(1.0, size)) / 2; };
  double penalty = 0;
  double cells = 0;
  BySide<double> nodes{0, 0};
  for (int t = 0; t < periods_.size(); ++t) {
    cells += periods_[t].n_observed();
    penalty += counts.sparsity * half_log(periods_[t].n_observed());
    for (const Side side : kSides) {
      nodes[side] += periods_[t].side[side].n_nodes;
      penalty += counts.shares[side] * half_log(known[side] * periods_[t].side[side].n_nodes);
    }
  }
  return penalty + counts.each_side * (half_log(nodes[kRows]) + half_log(nodes[kCols])) +
         counts.shared * half_log(cells);
}

Score Engine::score(const State& state) const {
  const double entropy = state.side[kRows].totals.entropy + state.side[kCols].totals.entropy;
  const double icl = state.elbo() - entropy - penalty(state, {1, 1});
  const BySide<double> known{part_known(state.side[kRows]), part_known(state.side[kCols])};
  return {state.elbo(), state.elbo() - penalty(state, known), icl};
}

}  // namespace latentblocks::zipdlbm
