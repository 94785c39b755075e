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

}  // namespace

Totals::Totals(const Network& network, const State& state, Side mode, const ClusterSet& clusters)
    : n_layers_(state.blocks.n_layers()) {
  list_blocks(network, state, mode, clusters);
  count_all_as_zeros(network, state);
  for (const Side side : kSides) {
    if (network.reads(mode, side)) add_cells(network, state, side, clusters);
  }
  if (!network.loops.empty()) add_loops(network, state, clusters);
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
  tallies_.resize(position(n_blocks(), 0));
}

void Totals::count_all_as_zeros(const Network& network, const State& state) {
  for (int t = 0; t < network.n_periods(); ++t) {
    const std::vector<int>& row_sizes = state.on(kRows).sizes(t);
    const std::vector<int>& col_sizes = state.on(kCols).sizes(t);
    for (int block = 0; block < n_blocks(); ++block) {
      const auto [k, l] = blocks_[block];
      const double size = row_sizes[k];
      double cells = size * col_sizes[l];
      if (network.one_mode() && k == l) {
        cells =
            (cells - size) / (network.undirected() ? 2 : 1) + (network.loops.empty() ? 0 : size);
      }
      tallies_[position(block, state.blocks.layer_of(t))].zeros += cells;
    }
  }
}

void Totals::add_cells(const Network& network, const State& state, Side side,
                       const ClusterSet& clusters) {
  for (int t = 0; t < network.n_periods(); ++t) {
    const PeriodSide& nodes = network.periods[t].side[side];
    const int* own = state.on(side).labels(t);
    const int* other_labels = state.on(other(side)).labels(t);
    const int layer = state.blocks.layer_of(t);
    const auto add = [&](int node, int neighbour, double count) {
      const int k = own[node];
      const int l = other_labels[neighbour];
      // A cell with both ends among the clusters is met twice.
      const bool second = network.undirected() ? neighbour < node : side == kCols;
      if (network.one_mode() && second && clusters[l]) return;
      correct_cell(tallies_[position(side == kRows ? number_(k, l) : number_(l, k), layer)], count);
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
  for (int t = 0; t < network.n_periods(); ++t) {
    for (int node = 0; node < network.n_nodes(kRows); ++node) {
      const int k = state.on(kRows).label(t, node);
      if (!clusters[k]) continue;
      correct_cell(tallies_[position(number_(k, k), state.blocks.layer_of(t))],
                   network.loop(t, node));
    }
  }
}

Tally Totals::pooled(int block) const {
  Tally sum;
  for (int layer = 0; layer < n_layers_; ++layer) {
    const Tally& tally = in_layer(block, layer);
    sum.count += tally.count;
    sum.positives += tally.positives;
    sum.zeros += tally.zeros;
  }
  return sum;
}

double Totals::log_likelihood(int block, const Block& parameters, const Blocks& blocks) const {
  const double intensity = std::exp(parameters.log_intensity);
  double sum = 0;
  for (int layer = 0; layer < n_layers_; ++layer) {
    const Tally& tally = in_layer(block, layer);
    const Chance& activity = blocks.activity(parameters, layer);
    sum +=
        tally.count * parameters.log_intensity + tally.positives * (activity.log_yes - intensity);
    if (tally.zeros > 0) sum += tally.zeros * log_zero(intensity, activity);
  }
  return sum;
}

}  // namespace latentblocks::dzipirm
