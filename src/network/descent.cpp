#include "network/descent.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "core/spectral.h"
#include "network/starts.h"

namespace latentblocks::network {
namespace {

constexpr int kMostClustersOfAStart = 128;
constexpr int kSweepsBetweenMerges = 2;

void merge_best_pair(Partition& partition, const RunContext& context) {
  MergeProposal best{0, 1, -HUGE_VAL};
  for (int b = 1; b < partition.n_clusters(); ++b) {
    context.check();
    for (int a = 0; a < b; ++a) {
      const double gain = partition.merge_gain(a, b);
      if (gain > best.gain) best = {a, b, gain};
    }
  }
  partition.merge(best.kept, best.removed);
}

}  // namespace

Descent::Descent(const Graph& graph, Counts counts, const SearchPlan& plan, Random& random,
                 const RunContext& context)
    : graph_(graph),
      merit_{counts, plan.fewest < plan.most},
      plan_(plan),
      random_(random),
      context_(context) {
  for (int node = 0; node < graph.n_nodes(); ++node) {
    if (!graph.is_isolated(node)) tied_.push_back(node);
  }
  if (tied_.empty()) throw std::invalid_argument("no two nodes have a tie");
  plan_.fewest = std::min(plan.fewest, n_tied());
}

template <class Start>
Partition Descent::best_of(const Start& start) const {
  Partition best = descend(start(0));
  for (int k = 1; k < plan_.starts; ++k) {
    const Partition rival = descend(start(k));
    merit_.keep_better(best, descend(cross(best, rival)));
    merit_.keep_better(best, rival);
  }
  return best;
}

Partition Descent::best_communities() const {
  return best_of([&](int k) { return community_start(k); });
}

Partition Descent::best_partition() const {
  constexpr int kTypicalStart = 24;
  Partition best = best_communities();
  const int typical = std::min(kTypicalStart, 2 + n_tied() / 4);
  const int fine = std::min(std::max({typical, plan_.fewest + 4, best.n_clusters() / 2}), n_tied());
  const RowMatrix embedding = embed_nodes(graph_, fine, random_, context_);
  const Partition as_roles = descend({graph_, Pattern::kRoles, best.labels()});
  merit_.keep_better(best, best_of([&](int k) { return role_start(embedding, k); }));
  merit_.keep_better(best, as_roles);
  return best;
}

// With at least `fewest` clusters: nodes are taken at random to found those that are lacking.
Partition Descent::begin(Pattern pattern, const Labels& labels) const {
  Partition partition(graph_, pattern, keep_largest(graph_, labels, kMostClustersOfAStart));
  while (partition.n_clusters() < plan_.fewest) {
    Labels more = partition.labels();
    for (int k = partition.n_clusters(); k < plan_.fewest; ++k) {
      more[tied_[random_.index(n_tied())]] = k;
    }
    partition = {graph_, pattern, std::move(more)};
  }
  return partition;
}

Partition Descent::community_start(int index) const {
  constexpr double kHighestResolution = 64;
  for (double resolution = 1.5 * (1 + index % 3);; resolution *= 2) {
    Labels labels = louvain_labels(graph_, resolution, random_, context_);
    const int isolated = graph_.n_nodes() - n_tied();
    if (close_gaps(labels) - isolated > plan_.fewest || resolution > kHighestResolution) {
      return begin(Pattern::kCommunities, labels);
    }
  }
}

// Starts differ in how many of the weaker directions they heed.
Partition Descent::role_start(const RowMatrix& embedding, int index) const {
  constexpr std::size_t kSample = 3000;
  const auto fine = static_cast<int>(embedding.cols());
  std::vector<int> sample = tied_;
  random_.shuffle(sample);
  sample.resize(std::min(sample.size(), kSample));
  const RowMatrix points = unit_directions(embedding, std::max(2, fine / (1 + index % 3)));
  return begin(Pattern::kRoles, sampled_kmeans_labels(points, sample, fine, random_, context_));
}

Partition Descent::cross(const Partition& a, const Partition& b) const {
  Labels labels = a.labels();
  for (const int node : tied_) labels[node] += a.n_clusters() * b.labels()[node];
  const int most = std::max(32, 2 * a.n_clusters());
  return begin(a.pattern(), keep_largest(graph_, std::move(labels), most));
}

Partition Descent::descend(Partition partition) const {
  std::optional<Partition> best;
  for (int next_sweep = partition.n_clusters();; merge_best_pair(partition, context_)) {
    const int n = partition.n_clusters();
    if (n <= next_sweep) {
      partition.improve(kSweepsBetweenMerges, context_);
      next_sweep = n - std::max(1, n / 5);
    }
    if (n <= plan_.most && !best) best = partition;
    if (best) merit_.keep_better(*best, partition);
    if (n <= plan_.fewest) break;
  }
  Partition settled = best.value_or(partition);
  settled.improve(kSweepsToSettle, context_);
  return settled;
}

}  // namespace latentblocks::network
