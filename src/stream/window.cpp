#include "stream/window.h"

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <utility>

#include "core/damaged.h"
#include "stream/new_period.h"
#include "zipdlbm/online.h"
#include "zipdlbm/search.h"

namespace latentblocks::stream {
namespace {

using zipdlbm::Engine;
using zipdlbm::Past;
using zipdlbm::State;

constexpr zipdlbm::Hold kHoldAll{{true, true}, true};
constexpr int kHeldSweeps = 2;  // Under the networks' shares.
constexpr double kLeastShare = 1e-10;

// Whether the clusters have long been open to further splits, as in most real data.
bool stays_unsplit(const Window& window) { return window.unsplit > 0.5; }

// Many partitions then fit about equally well, and with effects the sweeps creep among them at a
// high cost. So they stop as early as those of cocluster() do.
double step_tolerance(const Window& window, const Settings& settings) {
  constexpr double kWidening = 200;
  constexpr double kWidest = 2e-4;
  if (!stays_unsplit(window) || !settings.model.effects->absorbs_volume()) {
    return settings.tolerance;
  }
  return std::max(settings.tolerance, std::min(kWidening * settings.tolerance, kWidest));
}

class Stepper {
 public:
  Stepper(Window& window, const Settings& settings, const RunContext& context)
      : window_(window),
        settings_(settings),
        context_(context),
        tolerance_(step_tolerance(window, settings)) {}

  Engine engine(Periods periods, const Past& past) const {
    return {periods, settings_.model, tolerance_, context_, past};
  }

  double tolerance() const { return tolerance_; }

  // Brings the state up to all of `periods`, less the one that leaves.
  State move_on(const std::vector<SparsePeriod>& periods, const Step& step, const Random& random,
                StepResult& result) {
    const int n = static_cast<int>(periods.size());
    require_intact(step.unchanged <= std::min(n, window_.state->n_periods()) &&
                       step.unchanged >= (step.freeze ? 1 : 0) && window_.state->n_periods() > 0,
                   "its estimates do not match its window");
    State state = zipdlbm::slice_periods(*window_.state, 0, step.unchanged);
    State latest = zipdlbm::slice_periods(*window_.state, std::max(0, step.unchanged - 1), 1);
    Past earlier = window_.past;
    if (step.unchanged > 0) {
      const Engine old = engine({periods.data(), step.unchanged}, window_.past);
      sweep_stored(old, state);
      for (int t = 0; t < step.unchanged; ++t) {
        zipdlbm::freeze_period(old, state, t, earlier);
        if (t > 0 || !step.freeze) continue;
        result.frozen_elbo = bound_of_first(old, state);
        window_.past = earlier;
      }
    }
    if (step.freeze) {
      state = zipdlbm::slice_periods(state, 1, step.unchanged - 1);
      for (Series& series : window_.series) freeze_first(series, settings_.dynamics.season);
    }
    for (int t = step.unchanged; t < n; ++t) {
      const Engine next = engine({&periods[t], 1}, earlier);
      // After a period without counts the sparsity is 1, which is no guess for the next.
      latest.parameters.sparsity[0] = usual_sparsity();
      NewPeriod fitted = fit_new_period(next, latest, window_.misfits, random.child(t));
      if (fitted.is_unusual) window_.birth_pause = 0;
      latest = std::move(fitted.state);
      if (t + 1 < n) zipdlbm::freeze_period(next, latest, 0, earlier);
      zipdlbm::append_periods(state, latest);
    }
    return state;
  }

  // Gives each series the window's counts, and puts what its network makes of them in the state.
  void follow_series(const Engine& engine, State& state, const std::vector<double>& time,
                     const Random& random) {
    const int n_series = settings_.model.zero_inflated ? 3 : 2;
    for (int k = 0; k < n_series; ++k) {
      window_.series[k].open = zipdlbm::informative_counts(engine, state, k);
    }
    if (settings_.dynamics.kind == Dynamics::kFree) return;
    context_.parallel_for(n_series, [&](int k) {
      Random own = random.child(k);
      const Matrix network = follow(window_.series, k, time, settings_.dynamics, own, context_);
      const auto shrunk = [&](const Matrix& shares) -> Matrix {
        return shrink_toward(shares, network, window_.series[k].open).cwiseMax(kLeastShare);
      };
      if (k == kSparsity) {
        Vector& sparsity = state.parameters.sparsity;
        Matrix shares(sparsity.size(), 2);
        shares << sparsity, 1 - sparsity.array();
        sparsity = shrunk(shares).col(0).cwiseMin(1 - kLeastShare);
      } else {
        state.side[k].prior = shrunk(state.side[k].prior);
      }
    });
  }

 private:
  static void sweep_stored(const Engine& engine, State& state) {
    engine.resume(state);
    engine.improve(state, 1, kHoldAll);
  }

  double bound_of_first(const Engine& whole, const State& state) const {
    State first = zipdlbm::slice_periods(state, 0, 1);
    sweep_stored(engine(whole.periods().only(0), whole.past()), first);
    return first.elbo();
  }

  double usual_sparsity() const {
    if (!settings_.model.zero_inflated) return 0;
    const Matrix counts = recent_counts(window_.series[kSparsity]);
    return (counts.leftCols(std::min<Index>(1, counts.cols())).sum() + 0.5) / (counts.sum() + 1);
  }

  Window& window_;
  const Settings& settings_;
  const RunContext& context_;
  double tolerance_;
};

State search_first_period(const Engine& engine, SearchOptions options, Random random,
                          StepResult& result) {
  for (const Side side : kSides) {
    options.most[side] = std::min(options.most[side], engine.periods().n_nodes(side));
    options.fewest[side] = std::min(options.fewest[side], options.most[side]);
  }
  SearchResult<State> found = zipdlbm::search_clusters(engine, options, -1, random);
  result.visits = std::move(found.visits);
  return std::move(found.state);
}

// In real data some split always looks promising, and trying it costs more than the rest of a step.
// So where that keeps coming to nothing, births pause for a few steps, or until a period is
// unusual.
std::vector<Birth> grow(Window& window, std::unique_ptr<Engine>& engine, State& state,
                        const SearchOptions& options) {
  constexpr double kMemory = 0.9;
  constexpr int kPause = 4;
  if (window.birth_pause > 0) {
    --window.birth_pause;
    return {};
  }
  Growth growth = give_births(engine, state, options);
  window.past = engine->past();
  window.unsplit = kMemory * window.unsplit + (growth.left_unsplit ? 1 - kMemory : 0);
  if (growth.left_unsplit && growth.births.empty() && stays_unsplit(window)) {
    window.birth_pause = kPause;
  }
  return std::move(growth.births);
}

// A cluster that is born later must not inherit the traces of one that was withdrawn.
void forget_withdrawn(Window& window, Clusters kept) {
  Past& past = window.past;
  if (past.count.size() == 0) return;
  past.count = zero_padded(past.count, kept[kRows], kept[kCols]);
  past.exposure = zero_padded(past.exposure, kept[kRows], kept[kCols]);
  for (const Side side : kSides) {
    Matrix& frozen = window.series[side].frozen;
    frozen = zero_padded(frozen, frozen.rows(), kept[side]);
  }
}

void look_ahead(const Settings& settings, const Window& window, double time, StepResult& result) {
  for (int k = 0; k < (settings.model.zero_inflated ? 3 : 2); ++k) {
    result.forecast[k] = forecast(window.series, k, {time}, settings.dynamics);
  }
}

}  // namespace

StepResult take_step(Window& window, const std::vector<SparsePeriod>& periods, const Step& step,
                     const Settings& settings, const Random& random, const RunContext& context) {
  const int first = step.freeze ? 1 : 0;
  const int n = static_cast<int>(periods.size()) - first;
  if (n < 1 || static_cast<int>(step.time.size()) != n + 1) {
    throw std::invalid_argument("the window's periods and times do not match");
  }
  StepResult result;
  Stepper stepper(window, settings, context);
  const bool starting = !window.state;
  State state = starting ? State() : stepper.move_on(periods, step, random.child(4), result);
  auto engine = std::make_unique<Engine>(Periods(periods.data() + first, n), settings.model,
                                         stepper.tolerance(), context, window.past);
  if (starting) state = search_first_period(*engine, settings.search, random.child(3), result);

  engine->resume(state);
  result.converged = engine->improve(state, settings.search.max_sweeps);
  result.trace = state.trace;
  const bool has_news = periods.back().n_positive() > 0 || step.unchanged < n + first - 1;
  if (!starting && has_news) result.births = grow(window, engine, state, settings.search);
  while (withdraw_unused(state, step.settled)) {
    forget_withdrawn(window, state.clusters());
    engine->improve(state, settings.search.max_sweeps);
  }

  stepper.follow_series(*engine, state, {step.time.begin(), step.time.end() - 1}, random);
  if (settings.dynamics.kind != Dynamics::kFree) {
    state.trace.clear();
    engine->improve(state, kHeldSweeps, kHoldAll);
  }
  window.state = std::move(state);
  look_ahead(settings, window, step.time.back(), result);
  return result;
}

}  // namespace latentblocks::stream
