#include "dzipirm/division.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "dzipirm/block_proposal.h"

namespace latentblocks::dzipirm {
namespace {

bool same(const NodePeriod& a, const NodePeriod& b) {
  return a.period == b.period && a.node == b.node;
}

double log_volume(const Network& network, Side mode, const NodePeriod& at) {
  double total = 0;
  for (const Side side : kSides) {
    if (network.reads(mode, side)) total += network.periods[at.period].side[side].total(at.node);
  }
  return std::log1p(total);
}

// For each node of a one-mode network, its counts with the second anchor's node less those with
// the first's.
std::vector<double> ties_to_anchors(const Network& network, const Anchors& anchors) {
  std::vector<double> ties(network.n_nodes(kRows));
  for (const SparsePeriod& period : network.periods) {
    for (const Side side : kSides) {
      const CompressedCells& cells = period.side[side].positive;
      for (const int half : {0, 1}) {
        const int node = anchors[half].node;
        for (int c = cells.start[node]; c < cells.start[node + 1]; ++c) {
          ties[cells.neighbour[c]] += half == 0 ? -cells.count[c] : cells.count[c];
        }
      }
    }
  }
  return ties;
}

}  // namespace

std::vector<NodePeriod> members_of(const Memberships& members, const ClusterSet& clusters) {
  std::vector<NodePeriod> result;
  for (int node = 0; node < members.n_nodes(); ++node) {
    for (int t = 0; t < members.n_periods(); ++t) {
      if (clusters[members.label(t, node)]) result.push_back({t, node});
    }
  }
  return result;
}

Division::Division(const Network& network, const Priors& priors, Side mode, const Anchors& anchors,
                   State& state, Random& random, const RunContext& context)
    : network_(network),
      priors_(priors),
      mode_(mode),
      anchors_(anchors),
      state_(state),
      members_(state.modes[mode]),
      random_(random),
      context_(context),
      likelihood_(network, mode),
      filtered_(network.n_periods()),
      path_(network.n_periods()) {
  constexpr int kRefiningScans = 3;
  ClusterSet old(members_.n_clusters());
  double weight = 0;
  for (const NodePeriod& anchor : anchors) {
    const int cluster = members_.label(anchor.period, anchor.node);
    if (!old[cluster]) weight += members_.weights[cluster];
    old[cluster] = 1;
  }
  const std::vector<NodePeriod> members = members_of(members_, old);
  first_ = state.add_cluster(mode, weight / 2);
  state.add_cluster(mode, weight / 2);
  divide_roughly(members);
  find_runs(members);
  fit_blocks();
  for (int refined = 0; refined < kRefiningScans; ++refined) {
    scan(nullptr);
    fit_blocks();
  }
}

// Each member joins the anchor that it is nearer to, by one of four measures. Ties fall at random,
// the same way for all of a node's periods.
void Division::divide_roughly(const std::vector<NodePeriod>& members) {
  enum Measure { kNone, kTime, kVolume, kTies };
  const int measure = random_.index(network_.one_mode() ? kTies + 1 : kTies);
  const std::vector<double> ties =
      measure == kTies ? ties_to_anchors(network_, anchors_) : std::vector<double>();
  const auto place = [&](const NodePeriod& at) {
    return measure == kTime ? at.period : measure == kVolume ? log_volume(network_, mode_, at) : 0;
  };
  const std::array<double, 2> poles{place(anchors_[0]), place(anchors_[1])};
  int node = -1;
  int toss = 0;
  for (const NodePeriod& member : members) {
    if (member.node != node) toss = random_.index(2);
    node = member.node;
    const double at = place(member);
    const double lean =
        measure == kTies ? ties[node] : std::abs(at - poles[0]) - std::abs(at - poles[1]);
    members_.relabel(member.period, node, first_ + (lean == 0 ? toss : static_cast<int>(lean > 0)));
  }
  for (const int half : {0, 1}) {
    members_.relabel(anchors_[half].period, anchors_[half].node, first_ + half);
  }
}

void Division::find_runs(const std::vector<NodePeriod>& members) {
  for (const NodePeriod& member : members) {
    if (same(member, anchors_[0]) || same(member, anchors_[1])) continue;
    if (!runs_.empty() && same(member, {runs_.back().span.end, runs_.back().node})) {
      ++runs_.back().span.end;
    } else {
      runs_.push_back({member.node, {member.period, member.period + 1}});
    }
  }
  random_.shuffle(runs_);
}

void Division::fit_blocks() {
  ClusterSet halves(members_.n_clusters());
  halves[first_] = halves[first_ + 1] = 1;
  const Totals totals(network_, state_, mode_, halves);
  for (int block = 0; block < totals.n_blocks(); ++block) {
    state_.blocks.set(totals.index(block), BlockProposal(priors_, state_, totals, block).mode());
  }
  likelihood_.forget();
}

double Division::scan(const Memberships* target) {
  double log_probability = 0;
  for (const Run& run : runs_) {
    context_.check();
    members_.withdraw(run.node, run.span);
    filter(run);
    log_probability += draw_backwards(run, target);
    members_.restore(run.node, run.span, path_.data());
  }
  return log_probability;
}

void Division::filter(const Run& run) {
  constexpr double kWidestGap = 200;  // Keeps both halves possible.
  for (int t = run.span.first; t < run.span.end; ++t) {
    const double* log_likelihood = likelihood_.evaluate(state_, t, run.node, first_, 2);
    std::array<double, 2> mass{};
    for (const int half : {0, 1}) {
      const int to = first_ + half;
      if (t == 0) {
        mass[half] = members_.sizes(0)[to] + 1;
      } else if (t == run.span.first) {
        mass[half] = members_.step_probability(t, members_.label(t - 1, run.node), to);
      } else {
        mass[half] = filtered_[t - 1][0] * members_.step_probability(t, first_, to) +
                     filtered_[t - 1][1] * members_.step_probability(t, first_ + 1, to);
      }
    }
    mass[1] *= std::exp(std::clamp(log_likelihood[1] - log_likelihood[0], -kWidestGap, kWidestGap));
    filtered_[t] = {mass[0] / (mass[0] + mass[1]), mass[1] / (mass[0] + mass[1])};
  }
}

double Division::draw_backwards(const Run& run, const Memberships* target) {
  const int second = target ? target->label(anchors_[1].period, anchors_[1].node) : 0;
  double log_probability = 0;
  for (int t = run.span.end - 1; t >= run.span.first; --t) {
    std::array<double, 2> mass = filtered_[t];
    if (t + 1 < members_.n_periods()) {
      const int next = t + 1 < run.span.end ? path_[t + 1] : members_.label(t + 1, run.node);
      for (const int half : {0, 1}) {
        mass[half] *= members_.step_probability(t + 1, first_ + half, next);
      }
    }
    const int half = target ? static_cast<int>(target->label(t, run.node) == second)
                            : random_.categorical(mass.data(), 2);
    log_probability += std::log(mass[half] / (mass[0] + mass[1]));
    path_[t] = first_ + half;
  }
  return log_probability;
}

}  // namespace latentblocks::dzipirm
