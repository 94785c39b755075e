#include "dzipirm/totals.h"

#include <cmath>

namespace latentblocks::dzipirm {
namespace {

// Turns a cell that was counted as a zero into what it is. NaN is unobserved.
void correct_cell(Tally& tally, double count) {
  if (count == 0) return;
  --tally.zeros;
  if (std::isnan(count)) return;
  ++tally.positives;
  tally.count += count;
}

// The nodes of a cluster that have one level.
struct Group {
  int level;
  double size;
};

// For each cluster, its groups that have a member.
void list_groups(const std::vector<int>& sizes, int n_levels,
                 std::vector<std::vector<Group>>& groups) {
  groups.resize(sizes.size() / n_levels);
  auto size = sizes.begin();
  for (std::vector<Group>& own : groups) {
    own.clear();
    for (int level = 0; level < n_levels; ++level, ++size) {
      if (*size > 0) own.push_back({level, static_cast<double>(*size)});
    }
  }
}

}  // namespace

Totals::Totals(const Network& network, const State& state, Side mode, const ClusterSet& clusters)
    : n_layers_(state.blocks.n_layers()), n_sums_(network.levels.n_sums()) {
  list_blocks(network, state, mode, clusters);
  count_all_as_zeros(network, state);
  for (const Side side : kSides) {
    if (network.reads(mode, side)) add_cells(network, state, side, clusters);
  }
  if (network.one_mode()) add_loops(network, state, clusters);
}

void Totals::list_blocks(const Network& network, const State& state, Side mode,
                         const ClusterSet& clusters) {
  const Clusters n = state.clusters();
  const BySide<ClusterSet> occupied{state.on(kRows).occupied(), state.on(kCols).occupied()};
  number_.setZero(n[kRows], n[kCols]);
  for (int k = 0; k < n[kRows]; ++k) {
    for (int l = network.undirected() ? k : 0; l < n[kCols]; ++l) {
      const BlockIndex index{k, l};
      const bool meant =
          network.one_mode() ? clusters[k] || clusters[l] : clusters[index[mode]] != 0;
      if (!meant || !occupied[kRows][k] || !occupied[kCols][l]) continue;
      number_(k, l) = n_blocks();
      if (network.undirected()) number_(l, k) = n_blocks();
      blocks_.push_back(index);
    }
  }
  tallies_.resize(position(n_blocks(), 0, 0));
}

// In a one-mode network this pairs each node with itself too, which add_loops() corrects.
void Totals::count_all_as_zeros(const Network& network, const State& state) {
  BySide<std::vector<std::vector<Group>>> groups;
  for (int t = 0; t < network.n_periods(); ++t) {
    for (const Side side : kSides) {
      list_groups(state.on(side).group_sizes(side, t), network.levels.n, groups[side]);
    }
    for (int block = 0; block < n_blocks(); ++block) {
      const auto [k, l] = blocks_[block];
      const double part = network.undirected() && k == l ? 0.5 : 1;
      Tally* tallies = &tallies_[position(block, state.blocks.layer_of(t), 0)];
      for (const Group& row : groups[kRows][k]) {
        for (const Group& col : groups[kCols][l]) {
          tallies[row.level + col.level].zeros += part * row.size * col.size;
        }
      }
    }
  }
}

void Totals::add_cells(const Network& network, const State& state, Side side,
                       const ClusterSet& clusters) {
  for (int t = 0; t < network.n_periods(); ++t) {
    const PeriodSide& nodes = network.periods[t].side[side];
    const int* own = state.on(side).labels(t);
    const int* other_labels = state.on(other(side)).labels(t);
    const PeriodLevels own_levels = state.on(side).levels(side, t);
    const PeriodLevels other_levels = state.on(other(side)).levels(other(side), t);
    const int layer = state.blocks.layer_of(t);
    const auto add = [&](int node, int neighbour, double count) {
      const int k = own[node];
      const int l = other_labels[neighbour];
      // A cell with both ends among the clusters is met twice.
      const bool second = network.undirected() ? neighbour < node : side == kCols;
      if (network.one_mode() && second && clusters[l]) return;
      const int block = side == kRows ? number_(k, l) : number_(l, k);
      correct_cell(tallies_[position(block, layer, own_levels[node] + other_levels[neighbour])],
                   count);
    };
    for (int node = 0; node < nodes.n_nodes; ++node) {
      if (!clusters[own[node]]) continue;
      for (int c = nodes.positive.start[node]; c < nodes.positive.start[node + 1]; ++c) {
        add(node, nodes.positive.neighbour[c], nodes.positive.count[c]);
      }
      for (int c = nodes.unobserved.start[node]; c < nodes.unobserved.start[node + 1]; ++c) {
        add(node, nodes.unobserved.neighbour[c], NAN);
      }
    }
  }
}

void Totals::add_loops(const Network& network, const State& state, const ClusterSet& clusters) {
  const Memberships& members = state.on(kRows);
  for (int t = 0; t < network.n_periods(); ++t) {
    for (int node = 0; node < network.n_nodes(kRows); ++node) {
      const int k = members.label(t, node);
      if (!clusters[k]) continue;
      const int sum = members.levels(kRows, t)[node] + members.levels(kCols, t)[node];
      Tally& tally = tallies_[position(number_(k, k), state.blocks.layer_of(t), sum)];
      if (network.undirected()) tally.zeros += 0.5;
      correct_cell(tally, network.loops.empty() ? NAN : network.loop(t, node));
    }
  }
}

double Totals::cells(int block) const {
  double cells = 0;
  for_tallies(block, [&](int, int, const Tally& tally) { cells += tally.cells(); });
  return cells;
}

double Totals::log_likelihood(int block, const Block& parameters, const Blocks& blocks) const {
  const double intensity = std::exp(parameters.log_intensity);
  double value = 0;
  for_tallies(block, [&](int layer, int sum, const Tally& tally) {
    const double mean = intensity * blocks.scale(sum);
    const Chance& activity = blocks.activity(parameters, layer);
    value += tally.count * (parameters.log_intensity + blocks.levels().log_scale(sum)) +
             tally.positives * (activity.log_yes - mean);
    if (tally.zeros > 0) value += tally.zeros * log_zero(mean, activity);
  });
  return value;
}

}  // namespace latentblocks::dzipirm
