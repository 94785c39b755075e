#include "network/starts.h"

#include <algorithm>
#include <deque>
#include <numeric>
#include <utility>

#include "core/kernels.h"
#include "core/spectral.h"

namespace latentblocks::network {
namespace {

// Moves single nodes, and then only the neighbours of those that moved.
Labels group_neighbours(const Graph& graph, double resolution, Random& random,
                        const RunContext& context) {
  Labels labels(graph.n_nodes());
  std::iota(labels.begin(), labels.end(), 0);
  Labels order = labels;
  random.shuffle(order);
  std::deque<int> queue(order.begin(), order.end());
  std::vector<char> queued(labels.size(), 1);
  Vector sent = graph.sent;
  Vector received = graph.received;
  TieSums ties(graph.n_nodes());
  for (; !queue.empty(); queue.pop_front()) {
    context.check();
    const int node = queue.front();
    const int own = labels[node];
    queued[node] = 0;
    ties.gather(graph, node, labels.data());
    sent[own] -= graph.sent[node];
    received[own] -= graph.received[node];
    const auto gain = [&](int group) {
      const double pairs = graph.sent[node] * received[group] + graph.received[node] * sent[group];
      return ties.both_ways(group) - resolution * pairs / graph.total;
    };
    double most = gain(own) + 1e-6 * graph.degree(node);
    for (const TieSums::Sum& sum : ties.sums()) {
      if (gain(sum.key) <= most) continue;
      most = gain(sum.key);
      labels[node] = sum.key;
    }
    sent[labels[node]] += graph.sent[node];
    received[labels[node]] += graph.received[node];
    if (labels[node] == own) continue;
    for (const Tie& tie : graph.ties(node)) {
      if (labels[tie.neighbour] == labels[node]) continue;
      if (!std::exchange(queued[tie.neighbour], 1)) queue.push_back(tie.neighbour);
    }
  }
  return labels;
}

// The graph of the groups. What passes inside one is still part of what it sends and receives.
Graph contract(const Graph& graph, const Labels& labels, int n_groups) {
  std::vector<std::vector<int>> members(n_groups);
  for (int node = 0; node < graph.n_nodes(); ++node) members[labels[node]].push_back(node);
  Graph groups{{0}, {}, Vector::Zero(n_groups), Vector::Zero(n_groups), graph.total};
  TieSums sums(n_groups);
  for (int group = 0; group < n_groups; ++group) {
    for (const int node : members[group]) {
      groups.sent[group] += graph.sent[node];
      groups.received[group] += graph.received[node];
      for (const Tie& tie : graph.ties(node)) {
        if (labels[tie.neighbour] != group) sums.add(labels[tie.neighbour], tie.sent, tie.received);
      }
    }
    sums.append_to(groups);
  }
  return groups;
}

}  // namespace

Labels louvain_labels(const Graph& graph, double resolution, Random& random,
                      const RunContext& context) {
  Labels labels = group_neighbours(graph, resolution, random, context);
  const int n_groups = close_gaps(labels);
  if (n_groups == graph.n_nodes()) return labels;
  const Labels above =
      louvain_labels(contract(graph, labels, n_groups), resolution, random, context);
  for (int& label : labels) label = above[label];
  return labels;
}

RowMatrix embed_nodes(const Graph& graph, int rank, Random& random, const RunContext& context) {
  const Eigen::ArrayXd degree = graph.sent + graph.received;
  // Raising each degree by the mean keeps small components from taking the leading directions.
  const Eigen::ArrayXd scale = (degree + degree.mean()).rsqrt();
  const auto multiply = [&](RowMatrix block, float Tie::*count) {
    block.array().colwise() *= scale;
    RowMatrix product = RowMatrix::Zero(block.rows(), block.cols());
    context.check();
    vectorised([&] {
      for (int node = 0; node < graph.n_nodes(); ++node) {
        for (const Tie& tie : graph.ties(node)) {
          if (tie.*count == 0) continue;
          add_scaled(tie.*count * scale[node], &block(tie.neighbour, 0), block.cols(),
                     &product(node, 0));
        }
      }
    });
    return product;
  };
  const auto gram_product = [&](RowMatrix& block) {
    RowMatrix sum = multiply(multiply(block, &Tie::received), &Tie::sent);
    if (!graph.undirected) sum += multiply(multiply(block, &Tie::sent), &Tie::received);
    block = std::move(sum);
  };
  return iterate_subspace(gram_product, graph.n_nodes(), rank, random);
}

Labels keep_largest(const Graph& graph, Labels labels, int most) {
  Vector totals = Vector::Zero(close_gaps(labels));
  for (int node = 0; node < graph.n_nodes(); ++node) {
    if (labels[node] >= 0) totals[labels[node]] += graph.degree(node);
  }
  const std::vector<int> kept = largest(totals, most - 1);
  Labels number(totals.size(), most - 1);
  for (std::size_t k = 0; k < kept.size(); ++k) number[kept[k]] = static_cast<int>(k);
  for (int& label : labels) label = label < 0 ? -1 : number[label];
  return labels;
}

}  // namespace latentblocks::network
