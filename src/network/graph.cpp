#include "network/graph.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>

#include "pooled/matrix.h"

namespace latentblocks::network {
namespace {

Graph add_periods(Periods periods, const RunContext& context) {
  const pooled::PooledMatrix matrix = pooled::pool_periods(periods, context);
  constexpr double kSmallestCount = 1e-6;  // An unobserved cell may have any mean.
  constexpr double kLargestCount = 1e30;   // Ties are floats.
  Graph graph;
  TieSums sums(matrix.n_nodes(kRows));
  for (int node = 0; node < matrix.n_nodes(kRows); ++node) {
    context.check();
    for (const Side side : kSides) {
      const PeriodSide& nodes = matrix.cells.side[side];
      for (const CompressedCells* cells : {&nodes.positive, &nodes.unobserved}) {
        for (int c = cells->start[node]; c < cells->start[node + 1]; ++c) {
          const auto count = static_cast<float>(std::min(cells->count[c], kLargestCount));
          if (count < kSmallestCount) continue;
          sums.add(cells->neighbour[c], side == kRows ? count : 0, side == kRows ? 0 : count);
        }
      }
    }
    sums.append_to(graph);
  }
  graph.add_up();
  return graph;
}

// The median over all pairs of nodes that have a tie to anyone, zeros included.
double median_count(const Graph& graph) {
  double tied = 0;
  for (int node = 0; node < graph.n_nodes(); ++node) tied += graph.is_isolated(node) ? 0 : 1;
  const auto half = static_cast<std::size_t>(tied * (tied - 1) / 2);
  if (half >= graph.all_ties.size()) return 0;
  std::vector<float> counts(graph.all_ties.size());
  std::transform(graph.all_ties.begin(), graph.all_ties.end(), counts.begin(),
                 [](const Tie& tie) { return tie.sent; });
  const auto middle = counts.begin() + static_cast<std::ptrdiff_t>(half);
  std::nth_element(counts.begin(), middle, counts.end(), std::greater<>());
  return *middle;
}

template <class Change>
void change_counts(Graph& graph, const Change& change) {
  for (Tie& tie : graph.all_ties) {
    tie.sent = static_cast<float>(change(tie.sent));
    tie.received = static_cast<float>(change(tie.received));
  }
  graph.add_up();
}

// Until this is called, an undirected pair has its whole count in both directions.
void put_on_scale(std::vector<Graph>& graphs, bool undirected, Counts counts) {
  constexpr double kLeastDispersion = 0.01;
  double squares = 0;
  double total = 1e-300;
  for (Graph& graph : graphs) {
    if (counts == Counts::kTempered) {
      const double unit = std::max(1.0, median_count(graph));
      change_counts(graph, [&](double count) { return std::log2(1 + count / unit); });
    }
    squares += graph.total * dispersion(graph);
    total += graph.total;
  }
  const double most = counts == Counts::kTempered ? HUGE_VAL : 1;
  const double noise = std::clamp(squares / total, kLeastDispersion, most) * (undirected ? 2 : 1);
  for (Graph& graph : graphs) {
    change_counts(graph, [&](double count) { return count / noise; });
    graph.undirected = undirected;
  }
}

}  // namespace

void Graph::add_up() {
  sent = received = Vector::Zero(n_nodes());
  for (int node = 0; node < n_nodes(); ++node) {
    for (const Tie& tie : ties(node)) {
      sent[node] += tie.sent;
      received[node] += tie.received;
    }
  }
  total = sent.sum();
}

void TieSums::append_to(Graph& graph) {
  for (const Sum& sum : sums_) {
    graph.all_ties.push_back(
        {sum.key, static_cast<float>(sum.sent), static_cast<float>(sum.received)});
  }
  graph.start.push_back(static_cast<int>(graph.all_ties.size()));
  clear();
}

double dispersion(const Graph& graph) {
  if (graph.all_ties.empty()) return 1;
  const Vector loops = graph.sent.cwiseProduct(graph.received);
  const double rate = graph.total / (graph.total * graph.total - loops.sum());
  double sum =
      rate * rate * (graph.sent.squaredNorm() * graph.received.squaredNorm() - loops.squaredNorm());
  for (int node = 0; node < graph.n_nodes(); ++node) {
    for (const Tie& tie : graph.ties(node)) {
      sum += tie.sent * (tie.sent - 2 * rate * graph.sent[node] * graph.received[tie.neighbour]);
    }
  }
  return sum / graph.total * (graph.undirected ? 2 : 1);
}

Graph pool_graph(Periods periods, bool undirected, Counts counts, const RunContext& context) {
  std::vector<Graph> graphs;
  graphs.push_back(add_periods(periods, context));
  put_on_scale(graphs, undirected, counts);
  return std::move(graphs.front());
}

std::vector<Graph> period_graphs(Periods periods, bool undirected, Counts counts,
                                 const RunContext& context) {
  std::vector<Graph> graphs;
  graphs.reserve(periods.size());
  for (int t = 0; t < periods.size(); ++t) graphs.push_back(add_periods(periods.only(t), context));
  put_on_scale(graphs, undirected, counts);
  return graphs;
}

Graph subgraph(const Graph& graph, const std::vector<int>& nodes) {
  std::vector<int> number(graph.n_nodes(), -1);
  for (std::size_t i = 0; i < nodes.size(); ++i) number[nodes[i]] = static_cast<int>(i);
  Graph inside;
  inside.undirected = graph.undirected;
  for (const int node : nodes) {
    for (const Tie& tie : graph.ties(node)) {
      if (number[tie.neighbour] < 0) continue;
      inside.all_ties.push_back({number[tie.neighbour], tie.sent, tie.received});
    }
    inside.start.push_back(static_cast<int>(inside.all_ties.size()));
  }
  inside.add_up();
  return inside;
}

}  // namespace latentblocks::network
