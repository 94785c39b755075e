#include "dzipirm/merge_clusters.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

namespace latentblocks::dzipirm {
namespace {

struct BlockSum {
  double count = 0;
  double cells = 0;

  BlockSum operator+(const BlockSum& more) const {
    return {count + more.count, cells + more.cells};
  }
  // At the best intensity, up to terms that no merge changes.
  double log_likelihood() const { return count > 0 ? count * std::log(count / cells) : 0; }
};

class BlockTable {
 public:
  BlockTable(const Network& network, const std::vector<Labels>& labels) : network_(network) {
    for (const Side side : kSides) {
      const Labels& own = labels[network.mode_of(side)];
      alive_[side].resize(*std::max_element(own.begin(), own.end()) + 1);
      std::iota(alive_[side].begin(), alive_[side].end(), 0);
    }
    sums_.assign(alive_[kRows].size(), std::vector<BlockSum>(alive_[kCols].size()));
    for (int t = 0; t < network.n_periods(); ++t) add_period(labels, t);
  }

  const std::vector<int>& clusters(Side side) const { return alive_[side]; }

  double merge_gain(Side mode, int a, int b) {
    double gain = 0;
    for (const Side side : kSides) {
      if (network_.mode_of(side) != mode) continue;
      for (const int l : alive_[other(side)]) {
        if (network_.one_mode() && (l == a || l == b)) continue;
        gain += pooling_gain({at(side, a, l), at(side, b, l)});
      }
    }
    if (!network_.one_mode()) return gain;
    return gain + pooling_gain({sums_[a][a], sums_[a][b], sums_[b][a], sums_[b][b]});
  }

  void merge(Side mode, int kept, int removed) {
    for (const Side side : kSides) {
      if (network_.mode_of(side) != mode) continue;
      for (const int l : alive_[other(side)]) {
        at(side, kept, l) = at(side, kept, l) + at(side, removed, l);
      }
      alive_[side].erase(std::find(alive_[side].begin(), alive_[side].end(), removed));
    }
  }

 private:
  BlockSum& at(Side side, int own, int opposite) {
    return side == kRows ? sums_[own][opposite] : sums_[opposite][own];
  }

  static double pooling_gain(std::initializer_list<BlockSum> blocks) {
    double gain = std::accumulate(blocks.begin(), blocks.end(), BlockSum()).log_likelihood();
    for (const BlockSum& block : blocks) gain -= block.log_likelihood();
    return gain;
  }

  void add_period(const std::vector<Labels>& labels, int t) {
    const auto label = [&](Side side, int node) {
      return labels[network_.mode_of(side)]
                   [static_cast<std::size_t>(t) * network_.n_nodes(side) + node];
    };
    // With degree correction, a node weighs as much as its counts.
    const BySide<PeriodSide>& nodes = network_.periods[t].side;
    const std::vector<double>& counts = nodes[kRows].positive.count;
    const double root = std::sqrt(std::accumulate(counts.begin(), counts.end(), 1e-300));
    const auto effect = [&](Side side, int node) {
      return network_.levels.n > 1 ? nodes[side].total(node) / root : 1;
    };
    std::vector<double> sizes(alive_[kCols].size(), 0);
    for (int j = 0; j < network_.n_nodes(kCols); ++j) sizes[label(kCols, j)] += effect(kCols, j);
    const PeriodSide& rows = nodes[kRows];
    for (int i = 0; i < rows.n_nodes; ++i) {
      std::vector<BlockSum>& blocks = sums_[label(kRows, i)];
      const double own = effect(kRows, i);
      for (std::size_t l = 0; l < sizes.size(); ++l) blocks[l].cells += own * sizes[l];
      if (network_.one_mode()) blocks[label(kRows, i)].cells -= own * effect(kCols, i);
      for (int c = rows.positive.start[i]; c < rows.positive.start[i + 1]; ++c) {
        blocks[label(kCols, rows.positive.neighbour[c])].count += rows.positive.count[c];
      }
      for (int c = rows.unobserved.start[i]; c < rows.unobserved.start[i + 1]; ++c) {
        const int j = rows.unobserved.neighbour[c];
        blocks[label(kCols, j)].cells -= own * effect(kCols, j);
      }
    }
  }

  const Network& network_;
  BySide<std::vector<int>> alive_;
  std::vector<std::vector<BlockSum>> sums_;
};

struct Merge {
  Side mode = kRows;
  int kept = -1;
  int removed = -1;
  double gain = -std::numeric_limits<double>::infinity();
};

Merge best_merge(BlockTable& table, const std::vector<int>& most, const RunContext& context) {
  Merge best;
  for (std::size_t m = 0; m < most.size(); ++m) {
    const std::vector<int>& clusters = table.clusters(kSides[m]);
    if (static_cast<int>(clusters.size()) <= most[m]) continue;
    for (std::size_t b = 1; b < clusters.size(); ++b) {
      context.check();
      for (std::size_t a = 0; a < b; ++a) {
        const double gain = table.merge_gain(kSides[m], clusters[a], clusters[b]);
        if (gain > best.gain) best = {kSides[m], clusters[a], clusters[b], gain};
      }
    }
  }
  return best;
}

}  // namespace

std::vector<Labels> merge_clusters(const Network& network, std::vector<Labels> labels,
                                   const std::vector<int>& most, const RunContext& context) {
  bool valid = static_cast<int>(labels.size()) == network.n_modes() && most.size() == labels.size();
  for (std::size_t m = 0; valid && m < labels.size(); ++m) {
    valid = labels[m].size() == network.periods.size() * network.n_nodes(kSides[m]);
  }
  if (!valid) throw std::invalid_argument("the labels do not match the network");
  BlockTable table(network, labels);
  for (Merge merge; (merge = best_merge(table, most, context)).kept >= 0;) {
    table.merge(merge.mode, merge.kept, merge.removed);
    std::replace(labels[merge.mode].begin(), labels[merge.mode].end(), merge.removed, merge.kept);
  }
  return labels;
}

}  // namespace latentblocks::dzipirm
