#include "network/path_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace latentblocks::network {
namespace {

// As net_score(), under roles, with the labels as a Markov chain. `blocks` are those of the paths.
double net_path_score(const std::vector<Graph>& graphs, const Paths& paths,
                      const BlockTable& blocks) {
  const auto n = static_cast<double>(blocks.count.rows());
  const double total = blocks.count.sum();
  double score = blocks.log_likelihood() - x_log_ratio(total, blocks.exposure.sum()) -
                 (n * n - 1) / (graphs.front().undirected ? 2 : 1) * std::log1p(total) / 2;
  Vector shares = Vector::Zero(blocks.count.rows());
  for (const Labels& labels : paths.labels) {
    for (const int label : labels) ++shares[label];
  }
  shares /= shares.sum();
  for (std::size_t t = 0; t < graphs.size(); ++t) {
    const double stay = t == 0 ? 0 : paths.persistence;
    for (std::size_t node = 0; node < paths.labels[t].size(); ++node) {
      const int label = paths.labels[t][node];
      const bool stayed = t > 0 && paths.labels[t - 1][node] == label;
      score += std::log((stayed ? stay : 0) + (1 - stay) * shares[label]);
    }
  }
  return score;
}

// The labels after the first merge of the tree.
std::vector<Labels> merge_closest(const BlockTable& blocks, std::vector<Labels> labels) {
  const auto n = static_cast<int>(blocks.count.rows());
  BlockTable both_ways{Matrix(n, 2 * n), Matrix(n, 2 * n)};
  both_ways.count << blocks.count, blocks.count.transpose();
  both_ways.exposure << blocks.exposure, blocks.exposure.transpose();
  const Labels numbers = merged_numbers({merge_tree(both_ways).front()}, n);
  for (Labels& period : labels) {
    for (int& label : period) label = numbers[label];
  }
  return labels;
}

// A node may be tied to the pooled graph by an unobserved cell alone, and so needs a label.
Labels known_homes(const std::vector<Graph>& graphs, const std::vector<Labels>& labels) {
  Labels homes = home_clusters(graphs, labels);
  for (int& home : homes) home = std::max(0, home);
  return homes;
}

}  // namespace

Found search_paths(Periods periods, bool undirected, const SearchPlan& plan, Random& random,
                   const RunContext& context) {
  const Grouping grouping = search(periods, undirected, plan, random, context);
  const std::vector<Graph> graphs = period_graphs(periods, undirected, grouping.counts, context);
  const auto follow = [&](std::vector<Labels> start) {
    return follow_nodes(graphs, grouping.pattern, std::move(start), context);
  };
  Paths paths = follow(std::vector<Labels>(graphs.size(), grouping.labels));
  if (graphs.size() == 1) return {grouping, std::move(paths)};
  BlockTable blocks = path_blocks(graphs, paths.labels, context);
  while (blocks.count.rows() > plan.fewest) {
    Paths merged = follow(merge_closest(blocks, paths.labels));
    BlockTable fewer = path_blocks(graphs, merged.labels, context);
    if (net_path_score(graphs, merged, fewer) < net_path_score(graphs, paths, blocks)) break;
    paths = std::move(merged);
    blocks = std::move(fewer);
  }
  return {grouping, std::move(paths)};
}

std::vector<BlockTable> tree_blocks(Periods periods, bool undirected, Counts counts, bool by_home,
                                    const std::vector<std::vector<Labels>>& labellings,
                                    const RunContext& context) {
  const std::vector<Graph> graphs = period_graphs(periods, undirected, counts, context);
  by_home = by_home && periods.size() > 1;
  const Graph pooled = by_home ? pool_graph(periods, undirected, counts, context) : Graph();
  std::vector<BlockTable> tables;
  for (const std::vector<Labels>& labels : labellings) {
    if (by_home) {
      const Labels homes = known_homes(graphs, labels);
      tables.push_back(Partition(pooled, Pattern::kRoles, homes, count_clusters(labels)).blocks());
    } else {
      tables.push_back(path_blocks(graphs, labels, context));
    }
  }
  return tables;
}

Found refine_paths(Periods periods, bool undirected, Counts counts, std::vector<Labels> labels,
                   const RunContext& context) {
  const std::vector<Graph> graphs = period_graphs(periods, undirected, counts, context);
  const Grouping grouping =
      refine(periods, undirected, counts, known_homes(graphs, labels), context);
  if (periods.size() == 1) labels = {grouping.labels};
  return {grouping, follow_nodes(graphs, grouping.pattern, std::move(labels), context)};
}

}  // namespace latentblocks::network
