// The search of one-mode networks, against dense transcriptions of its formulas and brute force.
#include "support.h"

#include "network/path_search.h"
#include "network/starts.h"
#include "network/sticky_chain.h"

namespace latentblocks::network {
namespace {

constexpr int kNodes = 12;
const RunContext kContext;

// Uneven nodes in three groups, by their number modulo 3.
Matrix group_counts(int n, bool undirected, Random& random) {
  const Matrix counts = tabulate(n, n, [&](int i, int j) {
    const double rate = (i % 3 == j % 3 ? 3 : 0.4) * (0.5 + i % 2) * (0.5 + j % 4 / 3.0);
    return i == j ? 0 : static_cast<double>(random.binomial(1000, rate / 1000));
  });
  return undirected ? Matrix(counts + counts.transpose()) : counts;
}

Graph graph_of(const Matrix& counts, bool undirected, Counts reading = Counts::kPlain) {
  const auto periods = CountTable({counts}).compress(EmptyNodes::kSeparate, kContext);
  return pool_graph(periods, undirected, reading, kContext);
}

Matrix dense(const Graph& graph) {
  Matrix counts = Matrix::Zero(graph.n_nodes(), graph.n_nodes());
  for (int i = 0; i < graph.n_nodes(); ++i) {
    for (const Tie& tie : graph.ties(i)) counts(i, tie.neighbour) = tie.sent;
  }
  return counts;
}

Matrix means_without_blocks(const Matrix& counts) {
  Matrix means = counts.rowwise().sum().lazyProduct(counts.colwise().sum());
  means.diagonal().setZero();
  return means * counts.sum() / means.sum();
}

// Cell by cell, with each rate and share at its best.
double log_likelihood(const Matrix& counts, const Labels& labels, Pattern pattern) {
  const Matrix means = means_without_blocks(counts);
  const auto rate_of = [&](int i, int j) {
    const bool between = pattern == Pattern::kCommunities && labels[i] != labels[j];
    return between ? -1 : labels[i] * kNodes + labels[j];
  };
  double sum = 0;
  for (int i = 0; i < kNodes; ++i) {
    sum +=
        std::log(static_cast<double>(std::count(labels.begin(), labels.end(), labels[i])) / kNodes);
    for (int j = 0; j < kNodes; ++j) {
      if (i == j) continue;
      const Matrix same =
          tabulate(kNodes, kNodes, [&](int a, int b) { return rate_of(a, b) == rate_of(i, j); });
      const double mean =
          means(i, j) * counts.cwiseProduct(same).sum() / means.cwiseProduct(same).sum();
      sum += (counts(i, j) > 0 ? counts(i, j) * std::log(mean) : 0) - mean;
    }
  }
  return sum;
}

template <class Check>
void for_each_kind(const Check& check) {
  for (const bool undirected : {false, true}) {
    for (const Pattern pattern : {Pattern::kCommunities, Pattern::kRoles}) {
      CAPTURE(undirected);
      CAPTURE(pattern);
      Random random(3);
      check(graph_of(group_counts(kNodes, undirected, random), undirected), pattern, random);
    }
  }
}

TEST_CASE("the score is the likelihood of the cells, and stays so through moves and merges") {
  for_each_kind([](const Graph& graph, Pattern pattern, Random& random) {
    const auto expected = [&](const Labels& labels) {
      return close_to(log_likelihood(dense(graph), labels, pattern) -
                          log_likelihood(dense(graph), Labels(kNodes, 0), pattern),
                      1e-7);
    };
    Partition partition(graph, pattern, random_labels(kNodes, 5, random));
    while (partition.n_clusters() > 1) {
      CHECK(partition.score() == expected(partition.labels()));
      const int b = 1 + random.index(partition.n_clusters() - 1);
      const double promised = partition.score() + partition.merge_gain(0, b);
      partition.merge(0, b);
      CHECK(promised == expected(partition.labels()));
      partition.improve(1, kContext);
      CHECK(partition.score() > promised - 1e-9);
    }
  });
}

TEST_CASE("no single move improves a settled partition") {
  for_each_kind([](const Graph& graph, Pattern pattern, Random& random) {
    Partition partition(graph, pattern, random_labels(kNodes, 3, random));
    partition.improve(50, kContext);
    for (int move = 0; move < 3 * kNodes; ++move) {
      Labels labels = partition.labels();
      labels[move / 3] = move % 3;
      const Partition moved(graph, pattern, labels);
      if (moved.n_clusters() == 3) CHECK(moved.score() < partition.score() + 1e-6);
    }
  });
}

TEST_CASE("the descent finds the best of all divisions in two") {
  for_each_kind([](const Graph& graph, Pattern, Random& random) {
    const Descent descent(graph, Counts::kPlain, {2, 2, 8}, random, kContext);
    double best = -kInfinity;
    for (int bits = 1; bits < 1 << (kNodes - 1); ++bits) {
      Labels labels(kNodes);
      for (int i = 0; i < kNodes; ++i) labels[i] = bits >> i & 1;
      for (const Pattern pattern : {Pattern::kCommunities, Pattern::kRoles}) {
        best = std::max(best, descent.merit()(Partition(graph, pattern, labels)));
      }
    }
    CHECK(descent.merit()(descent.best_partition()) == close_to(best, 1e-7));
  });
}

TEST_CASE("tempered counts are logs in units of the median cell, with a dispersion of 1") {
  Random random(1);
  for (const double floor : {0, 40}) {
    const Matrix counts = tabulate(9, 9, [&](int i, int j) {
      return i == j ? 0 : floor + ((i + 2 * j) % 3 == 0 ? 1 + random.index(90) : 0);
    });
    const Matrix logs = (1 + counts.array() / std::max(1.0, floor)).log() / std::log(2);
    const double noise = (logs - means_without_blocks(logs)).squaredNorm() / logs.sum();
    CHECK(largest_difference(dense(graph_of(counts, false, Counts::kTempered)), logs / noise) <
          1e-4);
    const Graph both = graph_of(counts + counts.transpose(), true, Counts::kTempered);
    CHECK(dispersion(both) == close_to(1, 1e-5));
  }
}

TEST_CASE("the misfit is 1 for Poisson counts in their own groups, and large in others") {
  for (const bool undirected : {false, true}) {
    Random random(2);
    const Graph graph = graph_of(group_counts(300, undirected, random), undirected);
    const auto misfit = [&](int groups) {
      Labels labels(300);
      for (int i = 0; i < 300; ++i) labels[i] = std::min(i % 3, groups - 1);
      labels[0] = groups == 3 ? 0 : 1;
      return Partition(graph, Pattern::kRoles, labels).misfit();
    };
    CHECK(misfit(3) == close_to(1, 0.15));
    CHECK(misfit(2) > 1.5);
  }
}

TEST_CASE("Louvain's groups are the cliques of a ring of cliques") {
  const Matrix counts = tabulate(40, 40, [](int i, int j) {
    return i != j && (i / 5 == j / 5 || (i + 1) % 40 == j || (j + 1) % 40 == i);
  });
  Random random(1);
  const Labels labels = louvain_labels(graph_of(counts, true), 1, random, kContext);
  for (int i = 1; i < 40; ++i) CHECK((labels[i] == labels[i - 1]) == (i % 5 != 0));
}

TEST_CASE("a sticky chain's posteriors and fresh draws are those of all its paths") {
  Random random(4);
  const Vector shares = vector_of({0.5, 0.3, 0.2});
  const Matrix log_likelihood = tabulate(3, 4, [&](int, int) { return 2 * random.normal(); });
  Matrix posterior = Matrix::Zero(3, 4);
  double draws = 0;
  for (int number = 0; number < 81; ++number) {
    const std::vector<int> path{number % 3, number / 3 % 3, number / 9 % 3, number / 27};
    double weight = 1;
    double fresh = 0;
    for (int t = 0; t < 4; ++t) {
      const double drawn = (t == 0 ? 1 : 0.3) * shares[path[t]];
      const double step = drawn + (t > 0 && path[t] == path[t - 1] ? 0.7 : 0);
      weight *= step * std::exp(log_likelihood(path[t], t));
      fresh += t > 0 ? drawn / step : 0;
    }
    for (int t = 0; t < 4; ++t) posterior(path[t], t) += weight;
    draws += weight * fresh;
  }
  const double all = posterior.col(0).sum();
  Matrix values = log_likelihood;
  CHECK(StickyChain(shares, 0.7, 4).smooth(values) == close_to(draws / all));
  CHECK(largest_difference(values, posterior / all) < 1e-12);
}

TEST_CASE("its home holds a node whose periods all say the same") {
  Random random(5);
  const std::vector<Matrix> counts{group_counts(30, true, random), group_counts(30, true, random)};
  const std::vector<Graph> graphs = period_graphs(
      CountTable(counts).compress(EmptyNodes::kSeparate, kContext), true, Counts::kPlain, kContext);
  Labels labels(30);
  for (int i = 0; i < 30; ++i) labels[i] = i == 0 ? 1 : i % 3;
  const Paths paths = follow_nodes(graphs, Pattern::kRoles, {labels, labels}, kContext);
  CHECK((paths.labels[0][0] == 1 || paths.labels[1][0] == 1));
}

}  // namespace
}  // namespace latentblocks::network
