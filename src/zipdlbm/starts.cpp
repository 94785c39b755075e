#include "zipdlbm/starts.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/simd.h"
#include "pooled/matrix.h"
#include "zipdlbm/memberships.h"
#include "zipdlbm/online.h"
#include "zipdlbm/search.h"

namespace latentblocks::zipdlbm {
namespace {

int busiest_period(Periods periods) {
  int busiest = 0;
  for (int t = 1; t < periods.size(); ++t) {
    if (periods[t].n_positive() > periods[busiest].n_positive()) busiest = t;
  }
  return busiest;
}

// The square roots of the counts, summed over the periods.
std::vector<MatrixEntry> pooled_entries(Periods periods, const RunContext& context) {
  const CompressedCells rows = pooled::pool_counts(
      periods, kRows, [](double count) { return std::sqrt(count); }, context);
  std::vector<MatrixEntry> entries;
  entries.reserve(rows.count.size());
  for (int row = 0; row < periods.n_nodes(kRows); ++row) {
    for (int c = rows.start[row]; c < rows.start[row + 1]; ++c) {
      entries.push_back({{row, rows.neighbour[c]}, static_cast<float>(rows.count[c])});
    }
  }
  return entries;
}

// A little of every cluster, so that none is shut out of a period from the start.
void soften(SideState& side) {
  constexpr double kEven = 0.01;
  for (RowMatrix& posterior : side.posterior) {
    auto used = posterior.leftCols(side.clusters()).array();
    used = used * (1 - kEven) + kEven / side.clusters();
  }
}

}  // namespace

Starts::Starts(const Engine& engine, Clusters most, int first_period)
    : engine_(engine),
      most_(most),
      first_period_(first_period < 0 ? busiest_period(engine.periods()) : first_period) {}

State Starts::make(int index, Clusters clusters, Random& random) {
  // Where volume says nothing, its start gives way to one more spectral one.
  const bool by_volume = !engine_.model().effects->absorbs_volume();
  switch (index % 6) {
    case 0:
      return by_volume ? ordered(Order::kByTotal, clusters, random)
                       : spectral(true, clusters, random);
    case 1:
      return spectral(true, clusters, random);
    case 2:
      return ordered(Order::kByMeanCount, clusters, random);
    case 3:
      return engine_.periods().size() > 1 ? cascade(clusters, random) : at_random(clusters, random);
    case 4:
      return spectral(!by_volume, clusters, random);
    default:
      return at_random(clusters, random);
  }
}

// A state with no posteriors yet.
State Starts::blank(Clusters clusters, int effect_sweeps) {
  if (!single_block_) {
    single_block_ = engine_.single_block();
    engine_.improve(*single_block_, engine_.model().effects->absorbs_volume() ? effect_sweeps : 0);
    for (SideState& own : single_block_->side) own.posterior.clear();
  }
  State state = *single_block_;
  state.touch();
  Matrix& intensity = state.parameters.intensity;
  intensity = Matrix::Constant(clusters[kRows], clusters[kCols], double{intensity(0, 0)});
  for (const Side side : kSides) {
    SideState& own = state.side[side];
    own.prior = Matrix::Constant(state.n_periods(), clusters[side], 1.0 / clusters[side]);
    for (int t = 0; t < state.n_periods(); ++t) {
      const int profiles = engine_.periods()[t].side[side].n_profiles();
      own.posterior.emplace_back(RowMatrix::Zero(profiles, padded(clusters[side])));
    }
  }
  return state;
}

State Starts::from_labels(const BySide<ProfileLabels>& labels, Clusters clusters) {
  State state = blank(clusters);
  for (const Side side : kSides) {
    for (int t = 0; t < state.n_periods(); ++t) {
      RowMatrix& posterior = state.side[side].posterior[t];
      for (Index profile = 0; profile < posterior.rows(); ++profile) {
        posterior(profile, labels[side][t][profile]) = 1;
      }
    }
    soften(state.side[side]);
  }
  return state;
}

State Starts::from_node_labels(const BySide<Labels>& labels, Clusters clusters) {
  BySide<ProfileLabels> by_profile;
  for (const Side side : kSides) {
    for (int t = 0; t < engine_.periods().size(); ++t) {
      const PeriodSide& nodes = engine_.periods()[t].side[side];
      const std::vector<int> profiles = nodes.profile_of_node();
      Labels& period = by_profile[side].emplace_back(nodes.n_profiles());
      for (int i = 0; i < nodes.n_nodes; ++i) period[profiles[i]] = labels[side].at(i);
    }
  }
  return from_labels(by_profile, clusters);
}

State Starts::from_posteriors(const BySide<SideEstimates>& given, BySide<bool> exact) {
  const Clusters clusters{static_cast<int>(given[kRows].n_clusters()),
                          static_cast<int>(given[kCols].n_clusters())};
  // Rough effects can mislead only labels that may move.
  State state = exact[kRows] && exact[kCols] ? blank(clusters, 0) : blank(clusters);
  for (const Side side : kSides) {
    state.side[side].posterior = given[side].posteriors_by_profile(engine_.periods(), side);
  }
  fit_to_posteriors(state, given[kRows].profile.cols() > 1 || given[kCols].profile.cols() > 1);
  for (const Side side : kSides) {
    if (!exact[side]) soften(state.side[side]);
  }
  return state;
}

State Starts::from_plain_model(const SearchOptions& options, Random& random) {
  Model model = engine_.model();
  model.effects = &no_effects();
  model.persistent = model.ignores_absence = false;
  const Engine plain(engine_.periods(), model, engine_.tolerance(), engine_.context());
  State found = search_clusters(plain, options, first_period_, random).state;
  State state = blank(found.clusters());
  for (const Side side : kSides) state.side[side].posterior = std::move(found.side[side].posterior);
  fit_to_posteriors(state, true);
  return state;
}

// Sets the persistence. If the labels `may_vary` over time, it also fits the effects again: those
// of a single block have taken up each change of volume that a change of cluster brought, and would
// not give it back.
void Starts::fit_to_posteriors(State& state, bool may_vary) const {
  constexpr double kMostPersistence = 0.98;
  constexpr int kEffectSweeps = 3;
  const Periods periods = engine_.periods();
  if (periods.size() == 1) return;
  for (const Side side : kSides) {
    if (!engine_.model().persistent) break;
    SideState& own = state.side[side];
    count_held_members(own, periods, side, true);
    const double links = periods.n_nodes(side) * (periods.size() - 1.0);
    own.persistence = kMostPersistence * own.totals.stays.sum() / links;
  }
  if (!may_vary || !engine_.model().effects->absorbs_volume()) return;
  State held = state;
  for (SideState& own : held.side) {
    for (Vector& effect : own.effects.effect) effect = own.effects.level;
  }
  engine_.improve(held, kEffectSweeps, {{false, false}, false, {true, true}});
  state.parameters = held.parameters;
  for (const Side side : kSides) state.side[side].effects = std::move(held.side[side].effects);
}

// Busy nodes count for more, by a `power` of their positive cells, since it is they that can be
// told apart.
Starts::ProfileLabels Starts::ordered_labels(Order order, Side side, int clusters,
                                             double power) const {
  std::vector<double> value;
  std::vector<double> weight;
  for (int t = 0; t < engine_.periods().size(); ++t) {
    const SparsePeriod& period = engine_.periods()[t];
    const PeriodSide& nodes = period.side[side];
    for (int profile = 0; profile < nodes.n_profiles(); ++profile) {
      const double positive = nodes.positive.start[profile + 1] - nodes.positive.start[profile];
      const double usual = period.n_positive() / nodes.n_nodes;
      value.push_back(nodes.total(profile) /
                      std::max(1.0, order == Order::kByTotal ? usual : positive));
      weight.push_back(std::pow(nodes.weight(profile) + positive, power));
    }
  }
  const Labels labels = quantile_labels(value, weight, clusters);
  ProfileLabels result;
  auto next = labels.begin();
  for (int t = 0; t < engine_.periods().size(); ++t) {
    const int profiles = engine_.periods()[t].side[side].n_profiles();
    result.emplace_back(next, next + profiles);
    next += profiles;
  }
  return result;
}

State Starts::ordered(Order order, Clusters clusters, Random& random) {
  BySide<ProfileLabels> labels;
  for (const Side side : kSides) {
    labels[side] = ordered_labels(order, side, clusters[side], 0.4 + 0.6 * random.uniform());
  }
  return from_labels(labels, clusters);
}

// Directions group nodes by their pattern alone; the points themselves, by volume too.
State Starts::spectral(bool by_direction, Clusters clusters, Random& random) {
  const Periods periods = engine_.periods();
  if (!embedding_) {
    const BySide<int> shape{periods.n_nodes(kRows), periods.n_nodes(kCols)};
    std::vector<MatrixEntry> entries = pooled_entries(periods, engine_.context());
    normalise_degrees(entries, shape);
    const int rank = std::max(2, std::min(most_[kRows], most_[kCols]));
    embedding_ = spectral_embedding(entries, shape, rank, random, engine_.context());
  }
  const int rank = std::max(2, std::min(clusters[kRows], clusters[kCols]));
  BySide<Labels> labels;
  for (const Side side : kSides) {
    const RowMatrix& all = embedding_->points[side];
    const RowMatrix points =
        by_direction ? unit_directions(all, rank) : all.leftCols(std::min<Index>(rank, all.cols()));
    labels[side] = kmeans_labels(points, clusters[side], random, engine_.context());
  }
  return from_node_labels(labels, clusters);
}

State Starts::at_random(Clusters clusters, Random& random) {
  BySide<Labels> labels;
  for (const Side side : kSides) {
    const int nodes = engine_.periods().n_nodes(side);
    labels[side] = random_labels(nodes, clusters[side], random);
  }
  return from_node_labels(labels, clusters);
}

// The paper's start: fit one period, then carry its estimates through the others, in each
// direction.
State Starts::cascade(Clusters clusters, Random& random) {
  constexpr int kFirstSweeps = 20;
  constexpr int kLaterSweeps = 4;
  const Periods periods = engine_.periods();
  const Engine first(periods.only(first_period_), engine_.model(), engine_.tolerance(),
                     engine_.context());
  std::vector<State> fits(periods.size());
  Starts starts(first, clusters, 0);
  for (int index = 0; index < 3; ++index) {
    State state = starts.make(index, clusters, random);
    first.improve(state, kFirstSweeps);
    if (state.elbo() > fits[first_period_].elbo()) fits[first_period_] = std::move(state);
  }
  engine_.context().run_tasks(2, [&](int backward, const RunContext& context) {
    const int step = backward == 1 ? -1 : 1;
    Past past;
    freeze_period(first, fits[first_period_], 0, past);
    for (int t = first_period_ + step; t >= 0 && t < periods.size(); t += step) {
      const Engine next(periods.only(t), engine_.model(), engine_.tolerance(), context, past);
      fits[t] = fit_next_period(next, fits[t - step], kLaterSweeps);
      freeze_period(next, fits[t], 0, past);
    }
  });
  State state;
  for (State& fit : fits) append_periods(state, std::move(fit));
  return state;
}

}  // namespace latentblocks::zipdlbm
