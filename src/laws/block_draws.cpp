// Candidates are drawn under a bound on the chance of a non-zero, and each is kept with the ratio
// of its own chance to that bound. Each stage takes all its random numbers before the next begins.
// That order fixes the data that a seed gives, so it must not change.
#include "laws/block_draws.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <utility>

#include "core/log_grid.h"

namespace latentblocks {
namespace {

// The nodes of one cluster whose effects are within a factor of 2.
struct Group {
  int cluster;
  double top_effect;
  std::vector<int> nodes;
};

// The cells of a group of rows and a group of columns.
struct Rectangle {
  BySide<const Group*> group;
  double bound;
  std::size_t n_throws;  // With a bound of 1, each cell is listed once instead.
};

struct Candidate {
  BySide<int> node;
  double bound;
};

std::vector<Group> group_alike(const Members& members, Index n_clusters) {
  const LogGrid octaves{std::log(2.0)};
  std::map<std::pair<int, int>, std::vector<int>> nodes;
  for (std::size_t i = 0; i < members.cluster.size(); ++i) {
    const double effect = members.effect.at(i);
    if (members.cluster[i] < 0 || !(effect > 0)) continue;
    if (members.cluster[i] >= n_clusters || std::isinf(effect)) {
      throw std::invalid_argument("a cluster or an effect is out of range");
    }
    nodes[{members.cluster[i], octaves.above(effect)}].push_back(static_cast<int>(i));
  }
  std::vector<Group> groups;
  groups.reserve(nodes.size());
  for (auto& [key, own] : nodes) {
    groups.push_back({key.first, octaves.value(key.second), std::move(own)});
  }
  return groups;
}

double nonzero_chance(const BlockLaw& blocks, int q, int l, double effect) {
  return (1 - blocks.sparsity(q, l)) * blocks.law.nonzero_chance(blocks.intensity(q, l) * effect);
}

// A cell is a candidate when it is hit by at least one of a Poisson number of uniform throws.
std::vector<Rectangle> count_throws(const BySide<std::vector<Group>>& groups,
                                    const BlockLaw& blocks, Variates& variates) {
  std::vector<Rectangle> rectangles;
  for (const Group& cols : groups[kCols]) {
    for (const Group& rows : groups[kRows]) {
      const double cells = static_cast<double>(rows.nodes.size() * cols.nodes.size());
      const double chance =
          nonzero_chance(blocks, rows.cluster, cols.cluster, rows.top_effect * cols.top_effect);
      if (!(chance >= 0)) throw std::invalid_argument("an intensity or a sparsity is out of range");
      const bool listed = chance > 0.5;
      const double throws = listed ? cells : variates.poisson(-cells * std::log1p(-chance));
      rectangles.push_back({{&rows, &cols}, listed ? 1 : chance, static_cast<std::size_t>(throws)});
    }
  }
  return rectangles;
}

std::vector<Candidate> draw_candidates(const std::vector<Rectangle>& rectangles,
                                       Variates& variates) {
  std::size_t n = 0;
  for (const Rectangle& rectangle : rectangles) n += rectangle.n_throws;
  std::vector<Candidate> candidates(n);
  for (const Side side : kSides) {
    auto next = candidates.begin();
    for (const Rectangle& rectangle : rectangles) {
      const std::vector<int>& nodes = rectangle.group[side]->nodes;
      const std::size_t height = rectangle.group[kRows]->nodes.size();
      for (std::size_t k = 0; k < rectangle.n_throws; ++k, ++next) {
        const double thrown = variates.uniform() * static_cast<double>(nodes.size());
        const std::size_t listed = side == kRows ? k % height : k / height;
        next->node[side] = nodes[rectangle.bound == 1 ? listed : static_cast<std::size_t>(thrown)];
        next->bound = rectangle.bound;
      }
    }
  }
  const auto place = [](const Candidate& cell) {
    return (std::int64_t{cell.node[kCols]} << 32) + cell.node[kRows];
  };
  std::sort(candidates.begin(), candidates.end(),
            [&](const Candidate& a, const Candidate& b) { return place(a) < place(b); });
  const auto same = [&](const Candidate& a, const Candidate& b) { return place(a) == place(b); };
  candidates.erase(std::unique(candidates.begin(), candidates.end(), same), candidates.end());
  return candidates;
}

}  // namespace

DrawnCells draw_period(const BySide<Members>& members, const BlockLaw& blocks, Variates& variates) {
  const Matrix& intensity = blocks.intensity;
  if (blocks.sparsity.rows() != intensity.rows() || blocks.sparsity.cols() != intensity.cols()) {
    throw std::invalid_argument("the sparsity does not match the blocks");
  }
  const auto& [rows, cols] = members;
  const BySide<std::vector<Group>> groups{group_alike(rows, intensity.rows()),
                                          group_alike(cols, intensity.cols())};
  DrawnCells cells;
  std::vector<double> rates;
  for (const Candidate& cell : draw_candidates(count_throws(groups, blocks, variates), variates)) {
    const int q = rows.cluster[cell.node[kRows]];
    const int l = cols.cluster[cell.node[kCols]];
    const double effect = rows.effect[cell.node[kRows]] * cols.effect[cell.node[kCols]];
    if (variates.uniform() * cell.bound >= nonzero_chance(blocks, q, l, effect)) continue;
    for (const Side side : kSides) cells.node[side].push_back(cell.node[side]);
    rates.push_back(intensity(q, l) * effect);
  }
  cells.count.resize(rates.size());
  for (double& uniform : cells.count) uniform = variates.uniform();
  for (std::size_t c = 0; c < rates.size(); ++c) {
    cells.count[c] = blocks.law.draw_positive(rates[c], cells.count[c], variates);
  }
  return cells;
}

}  // namespace latentblocks
