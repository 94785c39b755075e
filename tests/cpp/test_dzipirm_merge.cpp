// Merging the clusters of a network down to a given number.
#include "support.h"

#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>

#include "dzipirm/merge_clusters.h"

namespace latentblocks::dzipirm {
namespace {

struct Case {
  std::vector<Matrix> counts;
  Network network;
  std::vector<Labels> labels;
};

// Five clusters in each mode, labels that change between periods, and some unobserved cells.
Case random_case(NetworkKind kind, Random& random) {
  Case made;
  made.network.kind = kind;
  const BySide<int> shape{9, made.network.one_mode() ? 9 : 7};
  for (int t = 0; t < 2; ++t) {
    Matrix counts = tabulate(shape[kRows], shape[kCols], [&](int, int) {
      return random.uniform() < 0.15 ? kNan : std::floor(20 * random.gamma(0.3));
    });
    for (int i = 0; made.network.one_mode() && i < shape[kRows]; ++i) {
      counts(i, i) = 0;
      for (int j = 0; made.network.undirected() && j < i; ++j) counts(i, j) = counts(j, i);
    }
    made.counts.push_back(counts);
  }
  made.network.periods = CountTable(made.counts).compress(EmptyNodes::kSeparate, RunContext());
  for (int m = 0; m < made.network.n_modes(); ++m) {
    Labels& labels = made.labels.emplace_back();
    for (int k = 0; k < 2 * shape[m]; ++k) labels.push_back(k % 5);
    random.shuffle(labels);
  }
  return made;
}

// Of a Poisson block model at its best intensities, without the factorials.
double log_likelihood(const Case& data, const std::vector<Labels>& labels) {
  std::map<std::pair<int, int>, std::vector<double>> blocks;
  for (std::size_t t = 0; t < data.counts.size(); ++t) {
    const Matrix& x = data.counts[t];
    for (int i = 0; i < x.rows(); ++i) {
      for (int j = 0; j < x.cols(); ++j) {
        if (std::isnan(x(i, j)) || (data.network.one_mode() && i == j)) continue;
        blocks[{labels.front()[t * x.rows() + i], labels.back()[t * x.cols() + j]}].push_back(
            x(i, j));
      }
    }
  }
  double sum = 0;
  for (const auto& [block, counts] : blocks) {
    const double intensity = vector_of(counts).mean();
    for (const double x : counts) sum += (x > 0 ? x * std::log(intensity) : 0) - intensity;
  }
  return sum;
}

// Tries every allowed merge at each step, and scores it from the cells.
std::vector<Labels> merge_by_trial(const Case& data, const std::vector<Labels>& labels,
                                   const std::vector<int>& most) {
  std::map<double, std::vector<Labels>> trials;
  for (std::size_t m = 0; m < labels.size(); ++m) {
    const std::set<int> clusters(labels[m].begin(), labels[m].end());
    if (static_cast<int>(clusters.size()) <= most[m]) continue;
    for (const int kept : clusters) {
      for (const int removed : clusters) {
        if (removed <= kept) continue;
        std::vector<Labels> trial = labels;
        std::replace(trial[m].begin(), trial[m].end(), removed, kept);
        trials[log_likelihood(data, trial)] = trial;
      }
    }
  }
  return trials.empty() ? labels : merge_by_trial(data, trials.rbegin()->second, most);
}

TEST_CASE("each merge is the one that costs the least likelihood") {
  Random random(1);
  for (const NetworkKind kind :
       {NetworkKind::kDirected, NetworkKind::kUndirected, NetworkKind::kBipartite}) {
    for (int trial = 0; trial < 30; ++trial) {
      CAPTURE(kind);
      CAPTURE(trial);
      const Case data = random_case(kind, random);
      std::vector<int> most{1 + trial % 6, 1 + trial % 5};
      most.resize(data.labels.size());
      CHECK(merge_clusters(data.network, data.labels, most, RunContext()) ==
            merge_by_trial(data, data.labels, most));
    }
  }
}

TEST_CASE("labels that do not match the network cannot be merged") {
  Random random(2);
  Case data = random_case(NetworkKind::kBipartite, random);
  std::vector<int> most{2, 2};
  SUBCASE("a node without a label") { data.labels[kCols].pop_back(); }
  SUBCASE("a mode without labels") { data.labels.pop_back(); }
  SUBCASE("a mode without a limit") { most.pop_back(); }
  CHECK_THROWS_AS(merge_clusters(data.network, data.labels, most, RunContext()),
                  std::invalid_argument);
}

}  // namespace
}  // namespace latentblocks::dzipirm
