// The cluster paths of one mode's nodes, with the counts that their prior needs.
//
// The prior is a sticky HDP-HMM. The first period's labels are drawn from the weights, and each
// later period has a transition matrix of its own. Those matrices are summed out.
#pragma once

#include <cstddef>
#include <vector>

#include "core/partitions.h"
#include "core/side.h"

namespace latentblocks::dzipirm {

// For each cluster, whether it is one of those meant.
using ClusterSet = std::vector<char>;

// The periods first, ..., end - 1.
struct Span {
  int first;
  int end;
};

// How many nodes came from one cluster.
struct Flow {
  int cluster;
  int count;
};

// The levels of one period's nodes. With one level every node reads the first, which spares the
// plain model a cache miss for each neighbour.
struct PeriodLevels {
  const int* first;
  int mask;

  int operator[](int node) const { return first[node & mask]; }
};

class Memberships {
 public:
  Memberships() = default;
  // `labels` is nodes x periods, and each must have a weight. `levels` has those of the effects, in
  // the same shape and below `n_levels`: one set, or two if the nodes both send and receive.
  Memberships(int n_nodes, Labels labels, std::vector<double> weights, std::vector<Labels> levels,
              int n_levels);

  int n_nodes() const { return n_nodes_; }
  int n_periods() const { return static_cast<int>(sizes_.size()); }
  int n_clusters() const { return static_cast<int>(weights.size()); }
  const Labels& labels() const { return labels_; }
  const int* labels(int period) const { return &labels_[position(period, 0)]; }
  int label(int period, int node) const { return labels_[position(period, node)]; }
  const std::vector<int>& sizes(int period) const { return sizes_[period]; }
  const std::vector<Labels>& levels() const { return levels_; }
  PeriodLevels levels(Side side, int period) const {
    return {&levels_[set_of(side)][position(period, 0)], n_levels_ > 1 ? ~0 : 0};
  }
  // A "group" is the nodes of one cluster and one level, and is numbered cluster x levels + level.
  const std::vector<int>& group_sizes(Side side, int period) const {
    return group_sizes_[set_of(side)][period];
  }
  // The node-periods in a cluster.
  int total_size(int cluster) const;
  ClusterSet occupied() const;
  // Where the nodes that are in `to` were a period earlier.
  const std::vector<Flow>& inflows(int period, int to) const { return flows_[period][to]; }

  // Takes a stretch of a node's path out of the counts. restore() must follow.
  void withdraw(int node, Span span) { count_path(node, span, -1); }
  // `path` is indexed by period.
  void restore(int node, Span span, const int* path);
  void relabel(int period, int node, int cluster);
  void set_level(Side side, int period, int node, int level);

  // Returns the new, empty cluster's number.
  int add_cluster(double weight);
  // Renumbers the occupied clusters in order, and returns their old numbers.
  std::vector<int> drop_empty_clusters();

  // The prior mass of a step, before any node is counted.
  double prior_mass(int from, int to) const {
    return concentration * weights[to] + (from == to ? stickiness : 0);
  }
  // The probability of a step into `period` given all other nodes, if withdrawn from the one
  // before.
  double step_probability(int period, int from, int to) const;
  // The terms of log p(labels | weights) that involve any of `clusters`.
  double log_prior(const ClusterSet& clusters) const;

  std::vector<double> weights;  // beta. The clusters not listed share what is left of 1.
  double concentration = 1;     // alpha_0
  double stickiness = 1;        // kappa
  double novelty = 1;           // gamma

 private:
  std::size_t position(int period, int node) const {
    return static_cast<std::size_t>(period) * n_nodes_ + node;
  }
  std::size_t set_of(Side side) const { return side == kRows ? 0 : levels_.size() - 1; }
  int& group_size(std::size_t set, int period, int node) {
    const std::size_t at = position(period, node);
    return group_sizes_[set][period][labels_[at] * n_levels_ + levels_[set][at]];
  }
  void count_path(int node, Span span, int change);

  int n_nodes_ = 0;
  int n_levels_ = 1;
  Labels labels_;
  std::vector<Labels> levels_;
  std::vector<std::vector<std::vector<int>>> group_sizes_;
  std::vector<std::vector<int>> sizes_;
  std::vector<std::vector<std::vector<Flow>>> flows_;
};

}  // namespace latentblocks::dzipirm
