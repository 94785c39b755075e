#include "dzipirm/start.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include "core/partitions.h"
#include "core/spectral.h"
#include "dzipirm/block_proposal.h"
#include "dzipirm/draw.h"
#include "dzipirm/effect_update.h"

namespace latentblocks::dzipirm {
namespace {

std::vector<MatrixEntry> pooled_entries(const Network& network) {
  std::vector<MatrixEntry> entries;
  for (const SparsePeriod& period : network.periods) {
    const CompressedCells& cells = period.side[kRows].positive;
    for (int row = 0; row < network.n_nodes(kRows); ++row) {
      for (int c = cells.start[row]; c < cells.start[row + 1]; ++c) {
        entries.push_back(
            {{row, cells.neighbour[c]}, static_cast<float>(std::log1p(cells.count[c]))});
      }
    }
  }
  return entries;
}

// Too many is the safer error, since a spare cluster empties more easily than a new one forms.
int draw_cluster_count(int nodes, Random& random) {
  constexpr double kMostTypical = 16;
  const double typical = std::min(kMostTypical, 1 + std::sqrt(nodes));
  return std::clamp(static_cast<int>(std::lround(typical * (0.7 + 0.7 * random.uniform()))), 1,
                    nodes);
}

// A directed node is placed by what it sends and by what it receives.
RowMatrix node_points(const Network& network, const Embedding& embedding, Side mode) {
  const RowMatrix& own = embedding.points[mode];
  if (network.kind != NetworkKind::kDirected) return own;
  RowMatrix both(own.rows(), 2 * own.cols());
  both << own, embedding.points[kCols];
  return both;
}

Memberships from_labels(const Network& network, Side mode, Labels labels) {
  const int nodes = network.n_nodes(mode);
  if (labels.size() != static_cast<std::size_t>(nodes) * network.n_periods()) {
    throw std::invalid_argument("the labels do not match the network");
  }
  std::vector<double> weights(close_gaps(labels));
  for (const int label : labels) weights[label] += 1.0 / (nodes + 1) / network.n_periods();
  return {nodes, std::move(labels), std::move(weights), expected_levels(network, mode),
          network.levels.n};
}

void fit_blocks(const Network& network, const Priors& priors, State& state) {
  const Totals totals(network, state);
  for (int block = 0; block < totals.n_blocks(); ++block) {
    state.blocks.set(totals.index(block), BlockProposal(priors, state, totals, block).mode());
  }
}

}  // namespace

std::vector<Labels> spectral_labels(const Network& network, Random& random,
                                    const RunContext& context) {
  const BySide<int> shape{network.n_nodes(kRows), network.n_nodes(kCols)};
  const Clusters clusters{draw_cluster_count(shape[kRows], random),
                          draw_cluster_count(shape[kCols], random)};
  std::vector<MatrixEntry> entries = pooled_entries(network);
  normalise_degrees(entries, shape);
  const Embedding embedding = spectral_embedding(entries, shape, clusters[kRows], random, context);

  std::vector<Labels> paths(network.n_modes());
  for (int m = 0; m < network.n_modes(); ++m) {
    RowMatrix points = node_points(network, embedding, kSides[m]);
    if (random.uniform() < 0.5) points = unit_directions(points, static_cast<int>(points.cols()));
    const Labels labels = kmeans_labels(points, clusters[m], random, context);
    for (int t = 0; t < network.n_periods(); ++t) {
      paths[m].insert(paths[m].end(), labels.begin(), labels.end());
    }
  }
  return paths;
}

State starting_state(const Network& network, const Priors& priors, const StartingValues& values,
                     std::vector<Labels> labels, Random& random, const RunContext& context) {
  State state;
  state.activity_prior = values.activity_prior;
  state.effect_prior = values.effect_prior;
  for (int m = 0; m < network.n_modes(); ++m) {
    Memberships& members =
        state.modes.emplace_back(from_labels(network, kSides[m], std::move(labels.at(m))));
    members.concentration = values.concentration;
    members.stickiness = values.stickiness;
    members.novelty = values.novelty;
  }
  state.blocks =
      Blocks(state.clusters(), network.undirected(),
             prior_shared_activity(network, priors, values.activity_prior), network.levels);
  fit_blocks(network, priors, state);
  // Otherwise the first paths would sort the nodes by how far they are from their expected levels.
  for (int round = 0; round < 2 && network.levels.n > 1; ++round) {
    update_effects(network, priors, state, random, context);
    fit_blocks(network, priors, state);
  }
  return state;
}

}  // namespace latentblocks::dzipirm
