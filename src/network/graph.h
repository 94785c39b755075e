// A one-mode network as the search reads it: some periods added up, with tempered counts.
#pragma once

#include <vector>

#include "core/linear_algebra.h"
#include "core/sparse_period.h"

namespace latentblocks::network {

// What passes between a node and one neighbour. An undirected count is half sent, half received.
struct Tie {
  int neighbour;
  float sent;
  float received;
};

struct Ties {
  const Tie* first;
  const Tie* last;

  const Tie* begin() const { return first; }
  const Tie* end() const { return last; }
};

// Without blocks, node i sends node j a mean of sent[i] received[j] / total. There are no loops.
struct Graph {
  std::vector<int> start{0};  // The ties of node i are start[i], ..., start[i + 1] - 1.
  std::vector<Tie> all_ties;
  Vector sent;
  Vector received;
  double total = 0;
  bool undirected = false;  // Then a pair's count is sent + received.

  int n_nodes() const { return static_cast<int>(start.size()) - 1; }
  Ties ties(int node) const {
    return {all_ties.data() + start[node], all_ties.data() + start[node + 1]};
  }
  double degree(int node) const { return sent[node] + received[node]; }
  bool is_isolated(int node) const { return start[node] == start[node + 1]; }
  // Sets `sent`, `received` and `total` from the ties.
  void add_up();
};

// Adds up ties by a key, such as their neighbour's cluster, in time linear in the ties.
class TieSums {
 public:
  explicit TieSums(int n_keys) : place_(n_keys, -1) {}

  void add(int key, float sent, float received) {
    if (place_[key] < 0) {
      place_[key] = static_cast<int>(sums_.size());
      sums_.push_back({key, 0, 0});
    }
    sums_[place_[key]].sent += sent;
    sums_[place_[key]].received += received;
  }
  void clear() {
    for (const Sum& sum : sums_) place_[sum.key] = -1;
    sums_.clear();
  }
  // Replaces the sums by those of one node's ties, by the `labels` of its neighbours.
  void gather(const Graph& graph, int node, const int* labels) {
    clear();
    for (const Tie& tie : graph.ties(node)) add(labels[tie.neighbour], tie.sent, tie.received);
  }
  // Ends the ties of the graph's last node with the sums, and clears them.
  void append_to(Graph& graph);

  struct Sum {
    int key;
    double sent;
    double received;
  };
  const std::vector<Sum>& sums() const { return sums_; }
  double both_ways(int key) const {
    return place_[key] < 0 ? 0 : sums_[place_[key]].sent + sums_[place_[key]].received;
  }

 private:
  std::vector<int> place_;
  std::vector<Sum> sums_;
};

// The variance of the cells about their means without blocks, over their mean.
double dispersion(const Graph& graph);

// Tempering turns a count x into log2(1 + x / u), so that who meets whom counts for more than how
// often; u is 1, or the median cell if most pairs have a count. All are then divided by their
// dispersion, which gives them Poisson's noise. Plain counts are only divided by one below 1.
enum class Counts { kPlain, kTempered };

// The `periods` have no diagonal, and list an undirected pair both ways. An unobserved cell takes
// its mean without blocks.
Graph pool_graph(Periods periods, bool undirected, Counts counts, const RunContext& context);

// A graph for each period, with one dispersion for them all.
std::vector<Graph> period_graphs(Periods periods, bool undirected, Counts counts,
                                 const RunContext& context);

// The ties among some `nodes`, which are numbered in their order.
Graph subgraph(const Graph& graph, const std::vector<int>& nodes);

}  // namespace latentblocks::network
