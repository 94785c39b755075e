#include "zipdlbm/finish.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <optional>
#include <utility>

#include "core/merge_tree.h"
#include "core/search.h"
#include "pooled/search.h"
#include "zipdlbm/searchable.h"
#include "zipdlbm/switches.h"

namespace latentblocks::zipdlbm {
namespace {

constexpr int kUnlimited = std::numeric_limits<int>::max();

// The sweeps that the second stage may spend on moves of any kind, and then on promising ones.
struct Allowance {
  int any = kUnlimited;
  int promising = kUnlimited;
};

// What a sweep costs for each cluster. Effort depends on the data alone, so that a seed gives one
// result on every machine.
double sweep_work(Periods periods) {
  double work = 0;
  for (int t = 0; t < periods.size(); ++t) {
    work += periods[t].n_positive() + periods[t].n_unobserved();
    for (const Side side : kSides) work += 16.0 * periods[t].side[side].n_profiles();
  }
  return work;
}

Allowance allowance_for(Periods periods, Clusters clusters) {
  constexpr double kCheapWork = 1e8;  // About half a second.
  constexpr int kPromisingSweeps = 12;
  const double work = sweep_work(periods) * (clusters[kRows] + clusters[kCols]);
  const int any = static_cast<int>(kCheapWork / (work + 1e5));
  return {any, any + kPromisingSweeps};
}

// What the blocks of a state add to the log likelihood of rows and columns without preferences.
double information(const Engine& engine, const State& state) {
  const Matrix count = engine.likelihood(state).evidence(state.parameters).count;
  const Matrix at_random = count.rowwise().sum().lazyProduct(count.colwise().sum());
  return BlockTable{count, at_random / (count.sum() + 1e-300)}.log_likelihood();
}

// Whether a pooled start has missed the structure: it has none, or many counts have left it. The
// slower a full search would be, the more must have left, and on the largest data any start serves.
bool has_missed(const Engine& engine, const State& state, const BySide<SideEstimates>& start) {
  const double work = sweep_work(engine.periods());
  const double least_kept = work < 1e6 ? 0.5 : work < 5e6 ? 0.1 : -1;
  if (state.n_periods() == 1) return false;
  return std::any_of(kSides.begin(), kSides.end(), [&](Side side) {
    double kept = 0;
    double all = 0;
    for (int t = 0; t < state.n_periods(); ++t) {
      const PeriodSide& nodes = engine.periods()[t].side[side];
      for (int profile = 0; profile < nodes.n_listed_nodes(); ++profile) {
        const auto before = start[side].membership(nodes.node_of_profile[profile], 0);
        all += nodes.total(profile);
        kept += nodes.total(profile) * before[state.side[side].label(t, profile)];
      }
    }
    const double by_chance = all / static_cast<double>(start[side].n_clusters());
    return state.side[side].clusters() == 1 || kept - by_chance < least_kept * (all - by_chance);
  });
}

// A search that starts near its goal, and so stops trying moves early.
struct SecondStage : Searchable {
  SecondStage(const Engine& engine, const FinishPlan& plan)
      : Searchable(engine, plan.options, plan.first_period), plan(plan) {}

  bool improve(State& state, int sweeps) {
    const std::size_t before = state.trace.size();
    const bool converged = engine.improve(state, sweeps, {{false, false}, false, plan.held});
    spent += static_cast<int>(state.trace.size() - before);
    return converged;
  }

  Score score(const State& state) const {
    Score score = engine.score(state);
    for (const Side side : kSides) {
      score.price += price * std::max(0, state.clusters()[side] - unpriced[side]);
    }
    return score;
  }

  std::vector<Split> propose_splits(const State& state, Side side, Random& random) {
    if (plan.held[side]) return {};
    if (state.clusters()[side] < plan.options.fewest[side]) {
      return Searchable::propose_splits(state, side, random);
    }
    renew_allowance(state);
    if (spent >= allowance.promising) return {};
    std::vector<Split> splits = Searchable::propose_splits(state, side, random);
    const double least = price + penalty(state, side);
    while (spent >= allowance.any && !splits.empty() && splits.back().gain < least) {
      splits.pop_back();
    }
    return splits;
  }

  std::vector<MergeProposal> propose_merges(const State& state, Side side) const {
    std::vector<MergeProposal> merges = Searchable::propose_merges(state, side);
    // A swap is a split and then a merge, so a side with one cluster too many always has them.
    if (spent < allowance.any || state.clusters()[side] > plan.options.most[side]) return merges;
    const double least = -penalty(state, side);
    const auto is_hopeless = [&](const MergeProposal& merge) { return merge.gain < least; };
    merges.erase(std::remove_if(merges.begin(), merges.end(), is_hopeless), merges.end());
    return merges;
  }

  // While the blocks explain more and more, the start was far from its goal after all.
  void renew_allowance(const State& state) {
    constexpr double kGrowth = 1.15;
    const double now = information(engine, state);
    if (now <= kGrowth * explained) return;
    explained = now;
    spent = std::min(spent, allowance.any);
  }

  // About what one cluster's parameters cost.
  double penalty(const State& state, Side side) const {
    const Score score = engine.score(state);
    return (score.elbo - score.bic) / (state.clusters()[side] + 1);
  }

  const FinishPlan& plan;
  Allowance allowance;
  int spent = 0;
  double explained = 0;     // The information when the allowance was last renewed.
  double price = 0;         // Of each cluster ...
  Clusters unpriced{0, 0};  // ... beyond these.
};

// The plain model would go on splitting by volume, so it gets no more clusters than a start has.
SearchOptions plain_options(const FinishPlan& plan) {
  SearchOptions options = plan.options;
  options.most = options.largest_start();
  options.by_bic = false;
  options.swaps = 0;
  return options;
}

// Makes at one go the merges that seem to pay already, which saves the sweeps between them. False
// if there are not several, or they do not pay after all.
bool merge_spare_clusters(const SecondStage& stage, Search<SecondStage>& search) {
  const State& state = search.best();
  BySide<std::vector<TreeMerge>> merges;
  for (const Side side : kSides) {
    const int spare = state.clusters()[side] - stage.plan.options.fewest[side];
    if (spare <= 0) continue;
    merges[side] = disjoint_merges(stage.Searchable::propose_merges(state, side),
                                   -stage.penalty(state, side) / 2, spare);
  }
  if (merges[kRows].size() + merges[kCols].size() < 2) return false;
  const auto merged = [&](const State& from, Side side) {
    return relabel(from, side, merged_numbers(merges[side], from.clusters()[side]));
  };
  State candidate = merged(state, kRows);
  candidate = merged(candidate, kCols);
  return search.offer(std::move(candidate), "merge");
}

// Converges, and then runs the second stage. If the start `is_missed`, that is a full search.
SearchResult<State> search_on(const Engine& engine, State start, const FinishPlan& plan,
                              const std::function<bool(const State&)>& is_missed, Random& random) {
  SecondStage stage(engine, plan);
  Search<SecondStage> search(stage, plan.options, random);
  search.offer(std::move(start));
  const bool missed = plan.pooled_start && is_missed(search.best());
  while (plan.automatic && merge_spare_clusters(stage, search)) continue;
  const State& settled = search.best();
  stage.explained = information(engine, settled);
  if (plan.automatic) stage.price = pooled::kLeastWorth * stage.explained;
  stage.unpriced = settled.clusters();
  stage.spent = 0;
  if (missed) {
    if (settled.n_periods() > 1)
      search.offer(stage.starts.from_plain_model(plain_options(plan), random));
    search.offer_short_runs();
  } else if (engine.model().effects->absorbs_volume()) {
    stage.allowance = allowance_for(engine.periods(), settled.clusters());
  }
  return search.climb();
}

// Against a single cluster, those of the other side can differ only in volume, which is the job of
// the effects. Merges them for good, unless their number was asked for. False if there are none.
bool merge_volume_clusters(State& state, SearchOptions& options) {
  for (const Side side : kSides) {
    const int n = state.clusters()[side];
    if (n == 1 || state.clusters()[other(side)] > 1 || options.fewest[side] > 1) continue;
    state = relabel(state, side, std::vector<int>(n, 0));
    options.most = {1, 1};
    return true;
  }
  return false;
}

bool same_switches(const Model& a, const Model& b) {
  return a.zero_inflated == b.zero_inflated && a.persistent == b.persistent &&
         a.law.same_family(b.law);
}

}  // namespace

Finished finish(Periods periods, const Model& model, const BySide<SideEstimates>& start,
                const FinishPlan& plan, Random& random, const RunContext& context) {
  // With all labels held only the effects move, and they start close to their best.
  constexpr double kHeldTolerance = 1e-3;
  const bool all_held = plan.held[kRows] && plan.held[kCols];
  const double tolerance = all_held ? kHeldTolerance : plan.tolerance;
  std::optional<Engine> engine;
  const auto use = [&](const Model& chosen) {
    engine.emplace(periods, chosen, tolerance, context);
  };
  use(model);
  State state = Starts(*engine, {1, 1}, 0).from_posteriors(start, plan.held);
  if (plan.automatic) use(choose_switches(*engine, state));
  const auto is_missed = [&](const State& settled) { return has_missed(*engine, settled, start); };
  SearchResult<State> result = search_on(*engine, std::move(state), plan, is_missed, random);

  if (plan.automatic && !all_held) {
    State& found = result.state;
    FinishPlan last = plan;
    const bool merged = merge_volume_clusters(found, last.options);
    const BlockParameters parameters = found.parameters;
    const std::vector<double> trace = found.trace;
    const Model chosen = choose_persistence(choose_switches(*engine, found), found);
    if (!merged && same_switches(chosen, engine->model())) {
      found.parameters = parameters;
      found.trace = trace;
    } else {
      use(chosen);
      result = search_on(
          *engine, std::move(found), last, [](const State&) { return false; }, random);
    }
  }
  result.state = sort_clusters(*engine, result.state, plan.renumbered);
  return {engine->model(), std::move(result)};
}

}  // namespace latentblocks::zipdlbm
