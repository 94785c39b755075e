// One label for each node of a graph, under a degree-corrected Poisson block model whose rates and
// shares are at their best. A node's effects are what it sends and what it receives.
#pragma once

#include <vector>

#include "core/merge_tree.h"
#include "network/graph.h"

namespace latentblocks::network {

// Communities each have a rate inside, and share one rate between them. Roles have a rate for every
// block, so they also find groups that keep to others, but will part a real group by any leaning.
enum class Pattern { kCommunities, kRoles };

// The counts of one cluster, which are all that its block with itself needs.
struct ClusterSums {
  double inside = 0;
  double sent = 0;
  double received = 0;
  double loops = 0;  // The sum of sent x received over its nodes: the cells that do not exist.
  double size = 0;

  ClusterSums joined(const ClusterSums& more, double between, double sign = 1) const;
  double pairs() const { return std::max(0.0, sent * received - loops); }
};

// The rates that a pattern gives the blocks, each shrunk a little toward 1 so that none is 0.
Matrix pattern_rates(BlockTable blocks, Pattern pattern);

class Partition {
 public:
  // Isolated nodes get the label -1. Clusters without a tie are dropped, unless there are to be
  // `n_clusters`. The graph must outlive the partition.
  Partition(const Graph& graph, Pattern pattern, Labels labels, int n_clusters = 0);

  const Graph& graph() const { return *graph_; }
  Pattern pattern() const { return pattern_; }
  const Labels& labels() const { return labels_; }
  int n_clusters() const { return static_cast<int>(clusters_.size()); }
  const std::vector<ClusterSums>& clusters() const { return clusters_; }
  // The count and the exposure of every block.
  BlockTable blocks() const;
  Vector sizes() const;

  // The log likelihood of the counts and the labels, less that of a single cluster.
  double score() const;
  // How far the nodes' counts with each cluster stray from those of their own cluster, as a
  // multiple of Poisson's noise. With one cluster it is the dispersion of the cells.
  double misfit() const;
  // What merging two clusters adds to the score.
  double merge_gain(int a, int b) const;
  // The last cluster takes the number of b. Needs a < b.
  void merge(int a, int b);
  // Moves single nodes while that raises the score, in up to `sweeps` passes. No cluster empties.
  void improve(int sweeps, const RunContext& context);

 private:
  ClusterSums node_sums(int node) const;
  void count_node(int node, int cluster, const TieSums& ties, double sign);
  double own_term(const ClusterSums& cluster) const;
  double between_term(double inside, double pairs) const;
  double joining_gain(int node, int cluster, const TieSums& ties) const;
  bool move(int node, const std::vector<int>& candidates, const TieSums& ties);

  const Graph* graph_;
  Pattern pattern_;
  Labels labels_;
  Matrix count_;  // Sender's cluster x receiver's.
  std::vector<ClusterSums> clusters_;
  ClusterSums whole_;  // Of the graph as one cluster.
  double inside_ = 0;  // These two are sums over the clusters.
  double pairs_ = 0;
};

// The log likelihood of a node's counts in each cluster, up to a constant, with the `rates` and the
// sums of the partition's clusters held.
class NodeScores {
 public:
  NodeScores(const Partition& partition, const Matrix& rates);

  // `ties` are the node's, by cluster.
  void add(int node, const TieSums& ties, Eigen::Ref<Vector> scores) const;

 private:
  const Graph* graph_;
  BySide<Matrix> log_rate_;
  Vector per_sent_;
  Vector per_received_;
};

}  // namespace latentblocks::network
