#include "pooled/search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/search_types.h"
#include "pooled/starts.h"

namespace latentblocks::pooled {
namespace {

constexpr int kFirstClusters = 32;  // On a side whose number is open.
constexpr int kSpareClusters = 4;   // On a side whose number is fixed.
constexpr int kFirstSweeps = 4;
constexpr int kSweepsBetweenMerges = 2;

// Every pair, with what merging it does to the bound before any sweep, best first.
std::vector<MergeProposal> rank_merges(const Partition& partition, Side side) {
  const Memberships& own = partition.side[side];
  const BlockTable blocks = partition.blocks_from(side);
  Matrix entropy = Matrix::Zero(own.clusters(), own.clusters());
  for (Index i = 0; i < own.posterior.rows(); ++i) {
    add_shared_entropy(&own.posterior(i, 0), 1, entropy);
  }
  std::vector<MergeProposal> merges;
  for (int b = 1; b < own.clusters(); ++b) {
    for (int a = 0; a < b; ++a) {
      const double labels = mixing_entropy(own.sizes[a], own.sizes[b]) - entropy(a, b);
      merges.push_back({a, b, labels - blocks.pooling_loss(a, b)});
    }
  }
  return best_first(std::move(merges));
}

// BIC's charge for one more cluster.
double cluster_penalty(const PooledMatrix& matrix, const Partition& partition, Side side) {
  return partition.clusters()[other(side)] * std::log1p(matrix.total[side].sum()) / 2;
}

double price(const PooledMatrix& matrix, const Partition& partition, Side side) {
  return std::max(cluster_penalty(matrix, partition, side), kLeastWorth * partition.information());
}

class PooledSearch {
 public:
  PooledSearch(const PooledMatrix& matrix, const SearchPlan& plan, Random& random,
               const RunContext& context)
      : matrix_(matrix), plan_(plan), random_(random), context_(context) {
    for (const Side side : kSides) {
      room_[side] = static_cast<int>(std::max<Index>(1, matrix.total[side].count()));
      fine_[side] = is_open(side) ? std::min(kFirstClusters, 2 * plan.most[side])
                                  : plan.most[side] + kSpareClusters;
      fine_[side] = is_given(side) ? plan.most[side] : std::min(fine_[side], room_[side]);
    }
  }

  Partition run() {
    Partition best = descend(start(0));
    while (widen(best.clusters())) best = descend(start(0));
    for (int k = 1; k < plan_.starts; ++k) {
      Partition rival = descend(start(k));
      Partition child = descend(cross(best, rival));
      if (criterion(child) > criterion(best)) best = std::move(child);
      if (criterion(rival) > criterion(best)) best = std::move(rival);
    }
    return best;
  }

 private:
  bool is_open(Side side) const { return plan_.fewest[side] < plan_.most[side]; }
  bool is_given(Side side) const { return !plan_.given[side].empty(); }

  // Doubles the starts of a side that kept most of its clusters. False if none did.
  bool widen(Clusters found) {
    const Clusters before = fine_;
    for (const Side side : kSides) {
      if (is_open(side) && 4 * found[side] > 3 * fine_[side] && found[side] < plan_.most[side]) {
        fine_[side] = std::min(2 * fine_[side], room_[side]);
      }
    }
    return fine_ != before;
  }

  Memberships start_rows(int index) {
    const int rank = fine_[kRows] + 1;
    if (embedded_rank_ < rank) {
      embedding_ = embed_rows(matrix_, rank, random_, context_);
      embedded_rank_ = rank;
    }
    // Starts differ in how many of the weaker directions they heed.
    const int heeded = rank - index % 3 * (rank / 5);
    return cluster_embedding(matrix_, embedding_, heeded, fine_[kRows], random_, context_);
  }

  Partition start(int index) {
    Partition partition;
    for (const Side side : kSides) {
      if (is_given(side)) partition.side[side] = from_labels(plan_.given[side], fine_[side]);
    }
    for (const Side side : kSides) {
      const Memberships& opposite = partition.side[other(side)];
      if (is_given(side)) continue;
      partition.side[side] =
          opposite.clusters() == 0
              ? start_rows(index)
              : cluster_profiles(matrix_, side, opposite, fine_[side], random_, context_);
    }
    return partition;
  }

  Partition cross(const Partition& a, const Partition& b) const {
    Partition child;
    for (const Side side : kSides) {
      const int most = std::max(fine_[side], 2 * a.clusters()[side]);
      child.side[side] = is_given(side)
                             ? from_labels(plan_.given[side], fine_[side])
                             : intersect(a.side[side], b.side[side], matrix_.total[side], most);
    }
    return child;
  }

  double penalty(const Partition& partition, Side side) const {
    return cluster_penalty(matrix_, partition, side);
  }

  // The fewer required clusters it lacks, the better; then the higher its score.
  std::pair<int, double> criterion(const Partition& partition) const {
    int lacking = 0;
    for (const Side side : kSides) {
      lacking += std::max(0, plan_.fewest[side] - partition.clusters()[side]);
    }
    return {-lacking, priced_bound(matrix_, partition)};
  }

  // Merges pairs that cost the bound less than `limit`, each cluster at most once. False if none.
  bool merge_cheap_pairs(Partition& partition, Side side, double limit) const {
    const int n = partition.clusters()[side];
    if (!is_open(side) || n <= plan_.fewest[side]) return false;
    const int most = std::min(n - plan_.fewest[side], std::max(1, n / 4));
    const std::vector<TreeMerge> merges =
        disjoint_merges(rank_merges(partition, side), -limit, most);
    if (!merges.empty()) merge_clusters(partition, side, merged_numbers(merges, n));
    return !merges.empty();
  }

  // Goes down the tree toward `most` clusters, by at most a third. False if it is there already.
  bool merge_excess(Partition& partition, Side side) const {
    const int n = partition.clusters()[side];
    if (n <= plan_.most[side]) return false;
    std::vector<TreeMerge> merges = merge_tree(partition.blocks_from(side));
    merges.resize(std::min(n - plan_.most[side], std::max(1, n / 3)));
    merge_clusters(partition, side, merged_numbers(merges, n));
    return true;
  }

  // Merges each cluster that is no node's likeliest into the largest. False if there is none.
  static bool merge_unused(Partition& partition, Side side) {
    const Memberships& own = partition.side[side];
    Labels target(own.clusters(), -1);
    for (const int label : own.labels()) target[label] = 0;
    int used = 0;
    for (int& number : target) number = number < 0 ? -1 : used++;
    if (used == own.clusters()) return false;
    std::replace(target.begin(), target.end(), -1, 0);
    merge_clusters(partition, side, target);
    return true;
  }

  // Whether the side has come to clusters far further apart than noise, straight from clusters that
  // were no more than noise. Those are all real, however many they are.
  bool stands_clear(const Partition& partition, Side side) const {
    constexpr double kClear = 3;
    const int n = partition.clusters()[side];
    return n > 1 && n < fine_[side] &&
           -rank_merges(partition, side).front().gain > kClear * penalty(partition, side);
  }

  Partition descend(Partition partition) const {
    count_blocks(matrix_, partition, context_);
    improve(matrix_, partition, kFirstSweeps, context_);
    const auto merge_while = [&](const auto& merge) {
      for (;;) {
        const bool rows = merge(kRows);
        if (!merge(kCols) && !rows) return;
        improve(matrix_, partition, kSweepsBetweenMerges, context_);
      }
    };
    merge_while(
        [&](Side side) { return merge_cheap_pairs(partition, side, penalty(partition, side)); });
    const BySide<bool> clear{stands_clear(partition, kRows), stands_clear(partition, kCols)};
    // A fixed side goes first, while the other still has the fine clusters to tell its own apart.
    merge_while([&](Side side) { return !is_open(side) && merge_excess(partition, side); });
    merge_while([&](Side side) {
      const double limit = clear[side] ? penalty(partition, side) : price(matrix_, partition, side);
      return merge_cheap_pairs(partition, side, limit) || merge_excess(partition, side);
    });
    improve(matrix_, partition, kSweepsToSettle, context_);
    merge_while([&](Side side) { return merge_unused(partition, side); });
    return partition;
  }

  const PooledMatrix& matrix_;
  const SearchPlan& plan_;
  Random& random_;
  const RunContext& context_;
  Clusters room_;  // The nodes that have a count.
  Clusters fine_;  // The clusters of a start.
  RowMatrix embedding_;
  int embedded_rank_ = 0;
};

}  // namespace

double priced_bound(const PooledMatrix& matrix, const Partition& partition) {
  double value = partition.bound();
  for (const Side side : kSides) {
    value -= (partition.clusters()[side] - 1) * price(matrix, partition, side);
  }
  return value;
}

Partition search(const PooledMatrix& matrix, const SearchPlan& plan, Random& random,
                 const RunContext& context) {
  return PooledSearch(matrix, plan, random, context).run();
}

}  // namespace latentblocks::pooled
