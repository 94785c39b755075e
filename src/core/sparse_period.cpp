#include "core/sparse_period.h"

#include <cmath>
#include <cstddef>
#include <numeric>
#include <stdexcept>

namespace latentblocks {
namespace {

// The position of each period's first cell, and one past the last cell.
std::vector<std::size_t> period_starts(const CellList& cells,
                                       const std::vector<BySide<int>>& shapes) {
  std::vector<std::size_t> starts(shapes.size() + 1, 0);
  int previous = 1;
  for (std::size_t c = 0; c < cells.size; ++c) {
    const int period = cells.period[c];
    bool valid = period >= previous && period <= static_cast<int>(shapes.size()) &&
                 !(cells.count[c] <= 0) && !std::isinf(cells.count[c]);
    for (const Side side : kSides) {
      valid = valid && cells.node[side][c] >= 1 && cells.node[side][c] <= shapes[period - 1][side];
    }
    if (!valid) throw std::invalid_argument("the counts are damaged: make them with as_counts()");
    previous = period;
    ++starts[period];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

std::vector<int> listed_nodes(const int* node, std::size_t n_cells, int n_nodes,
                              EmptyNodes empty_nodes) {
  std::vector<char> own(n_nodes, empty_nodes == EmptyNodes::kSeparate ? 1 : 0);
  for (std::size_t c = 0; c < n_cells; ++c) own[node[c] - 1] = 1;
  std::vector<int> nodes;
  for (int i = 0; i < n_nodes; ++i) {
    if (own[i] != 0) nodes.push_back(i);
  }
  return nodes;
}

CompressedCells compress(const CellList& cells, const BySide<std::vector<int>>& profiles, Side side,
                         int n_profiles, bool observed) {
  const auto profile = [&](Side of, std::size_t c) { return profiles[of][cells.node[of][c] - 1]; };
  CompressedCells result;
  result.start.assign(n_profiles + 1, 0);
  for (std::size_t c = 0; c < cells.size; ++c) {
    if (std::isnan(cells.count[c]) != observed) ++result.start[profile(side, c) + 1];
  }
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  result.neighbour.resize(result.start.back());
  if (observed) result.count.resize(result.start.back());
  std::vector<int> next = result.start;
  for (std::size_t c = 0; c < cells.size; ++c) {
    if (std::isnan(cells.count[c]) == observed) continue;
    const int at = next[profile(side, c)]++;
    result.neighbour[at] = profile(other(side), c);
    if (observed) result.count[at] = cells.count[c];
  }
  return result;
}

SparsePeriod compress_period(const CellList& cells, BySide<int> shape, EmptyNodes empty_nodes) {
  SparsePeriod period;
  BySide<std::vector<int>> profiles;
  for (const Side side : kSides) {
    PeriodSide& nodes = period.side[side];
    nodes.n_nodes = shape[side];
    nodes.node_of_profile = listed_nodes(cells.node[side], cells.size, shape[side], empty_nodes);
    profiles[side] = nodes.profile_of_node();
  }
  for (const Side side : kSides) {
    PeriodSide& nodes = period.side[side];
    nodes.positive = compress(cells, profiles, side, nodes.n_profiles(), true);
    nodes.unobserved = compress(cells, profiles, side, nodes.n_profiles(), false);
  }
  return period;
}

}  // namespace

std::vector<int> PeriodSide::profile_of_node() const {
  std::vector<int> profiles(n_nodes, n_listed_nodes());
  for (int profile = 0; profile < n_listed_nodes(); ++profile)
    profiles[node_of_profile[profile]] = profile;
  return profiles;
}

double PeriodSide::total(int profile) const {
  return std::accumulate(positive.count.begin() + positive.start[profile],
                         positive.count.begin() + positive.start[profile + 1], 0.0);
}

std::vector<int> cut_profiles(const PeriodSide& nodes) {
  constexpr std::ptrdiff_t kCellsPerRun = 1 << 17;
  constexpr std::ptrdiff_t kCellsPerNode = 16;
  const auto work = [&](std::ptrdiff_t profile) {
    return kCellsPerNode * profile + nodes.positive.start[profile] +
           nodes.unobserved.start[profile];
  };
  const int n = nodes.n_profiles();
  const std::ptrdiff_t runs = work(n) / kCellsPerRun + 1;
  std::vector<int> cuts{0};
  for (int profile = 0; profile < n && static_cast<std::ptrdiff_t>(cuts.size()) < runs; ++profile) {
    if (work(profile) * runs >= work(n) * static_cast<std::ptrdiff_t>(cuts.size()))
      cuts.push_back(profile);
  }
  cuts.push_back(n);
  return cuts;
}

std::vector<SparsePeriod> compress_periods(const CellList& cells,
                                           const std::vector<BySide<int>>& shapes,
                                           EmptyNodes empty_nodes, const RunContext& context) {
  const std::vector<std::size_t> starts = period_starts(cells, shapes);
  std::vector<SparsePeriod> periods(shapes.size());
  context.parallel_for(static_cast<int>(shapes.size()), [&](int t) {
    const std::size_t first = starts[t];
    const CellList own{{cells.node[kRows] + first, cells.node[kCols] + first},
                       cells.period + first,
                       cells.count + first,
                       starts[t + 1] - first};
    periods[t] = compress_period(own, shapes[t], empty_nodes);
  });
  return periods;
}

}  // namespace latentblocks
