#include "network/search.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

namespace latentblocks::network {
namespace {

Grouping to_grouping(const Partition& partition, const Merit& merit) {
  return {partition.labels(), merit.counts, partition.pattern(), merit(partition)};
}

// Communities that are divided in two, one after another.
class Nesting {
 public:
  Nesting(const Partition& communities, int starts, Random& random, const RunContext& context)
      : graph_(communities.graph()),
        starts_(starts),
        random_(random),
        context_(context),
        labels_(communities.labels()),
        sizes_(communities.sizes()),
        net_(net_score(communities)) {
    for (int k = 0; k < n_clusters(); ++k) divisions_.push_back(best_division(k));
  }

  int n_clusters() const { return static_cast<int>(sizes_.size()); }

  // Makes the division that adds most to the `merit`, if it adds more than `least`.
  bool divide(const Merit& merit, double least) {
    int best = -1;
    double most = merit(net_, sizes_) + least;
    for (int k = 0; k < n_clusters(); ++k) {
      if (divisions_[k].leaving.empty()) continue;
      const double value = merit(net_ + divisions_[k].gain, sizes_after(k));
      if (value <= most) continue;
      most = value;
      best = k;
    }
    if (best < 0) return false;
    const int fresh = n_clusters();
    for (const int node : divisions_[best].leaving) labels_[node] = fresh;
    net_ += divisions_[best].gain;
    sizes_ = sizes_after(best);
    divisions_[best] = best_division(best);
    divisions_.push_back(best_division(fresh));
    return true;
  }

  // Nodes settle under roles, whose rates can tell a near community from a far one.
  Grouping result(const Merit& merit) const {
    Partition settled(graph_, Pattern::kRoles, labels_);
    settled.improve(kSweepsToSettle, context_);
    return {settled.labels(), merit.counts, Pattern::kRoles, merit(net_, sizes_), true};
  }

 private:
  struct Division {
    std::vector<int> leaving;
    double gain = 0;
  };

  Division best_division(int cluster) const {
    std::vector<int> members;
    for (int node = 0; node < graph_.n_nodes(); ++node) {
      if (labels_[node] == cluster) members.push_back(node);
    }
    const Graph inside = subgraph(graph_, members);
    if (inside.all_ties.empty()) return {};
    const Partition halves =
        Descent(inside, Counts::kTempered, {2, 2, starts_}, random_, context_).best_communities();
    Division division{{}, net_score(halves)};
    for (int i = 0; i < inside.n_nodes(); ++i) {
      if (halves.labels()[i] == 1) division.leaving.push_back(members[i]);
    }
    return division;
  }

  Vector sizes_after(int cluster) const {
    Vector sizes(sizes_.size() + 1);
    sizes << sizes_, static_cast<double>(divisions_[cluster].leaving.size());
    sizes[cluster] -= sizes[sizes_.size()];
    return sizes;
  }

  const Graph& graph_;
  int starts_;
  Random& random_;
  const RunContext& context_;
  Labels labels_;
  Vector sizes_;
  double net_;
  std::vector<Division> divisions_;
};

std::optional<Grouping> search_plain(const Graph& graph, const SearchPlan& plan, Random& random,
                                     const RunContext& context) {
  constexpr double kMostMisfit = 1.3;
  const Descent quick(graph, Counts::kPlain, {plan.fewest, plan.most, 1}, random, context);
  Partition best = quick.best_partition();
  if (plan.starts > 1 && best.misfit() < 2 * kMostMisfit) {
    const Descent thorough(graph, Counts::kPlain, plan, random, context);
    quick.merit().keep_better(best, thorough.best_partition());
  }
  if (best.misfit() >= kMostMisfit) return std::nullopt;
  return to_grouping(best, quick.merit());
}

Grouping search_tempered(const Graph& graph, const SearchPlan& plan, Random& random,
                         const RunContext& context) {
  const Descent descent(graph, Counts::kTempered, plan, random, context);
  const Partition best = descent.best_partition();
  if (best.pattern() == Pattern::kRoles) return to_grouping(best, descent.merit());
  // A given number may have been made up with stray nodes, which rejoin their communities here.
  const Descent open(graph, Counts::kTempered, {1, plan.most, 1}, random, context);
  const Partition broad = descent.merit().is_open ? best : open.descend(best);
  if (broad.n_clusters() == 1 || broad.n_clusters() == plan.most) {
    return to_grouping(best, descent.merit());
  }
  Nesting nesting(broad, plan.starts, random, context);
  while (nesting.n_clusters() < plan.most && nesting.divide(open.merit(), 0)) continue;
  if (nesting.n_clusters() == broad.n_clusters()) return to_grouping(best, descent.merit());
  while (nesting.n_clusters() < plan.fewest && nesting.divide(open.merit(), -HUGE_VAL)) continue;
  return nesting.result(descent.merit());
}

}  // namespace

Grouping search(Periods periods, bool undirected, const SearchPlan& plan, Random& random,
                const RunContext& context) {
  const auto graph = [&](Counts counts) {
    return pool_graph(periods, undirected, counts, context);
  };
  std::optional<Grouping> plain = search_plain(graph(Counts::kPlain), plan, random, context);
  if (plain) return std::move(*plain);
  return search_tempered(graph(Counts::kTempered), plan, random, context);
}

Grouping refine(Periods periods, bool undirected, Counts counts, const Labels& labels,
                const RunContext& context) {
  const Graph graph = pool_graph(periods, undirected, counts, context);
  if (graph.all_ties.empty()) throw std::invalid_argument("no two nodes have a tie");
  const auto improved = [&](Pattern pattern) {
    Partition partition(graph, pattern, labels);
    partition.improve(kSweepsToSettle, context);
    return partition;
  };
  const Merit merit{counts, false};
  Partition best = improved(Pattern::kCommunities);
  merit.keep_better(best, improved(Pattern::kRoles));
  return to_grouping(best, merit);
}

}  // namespace latentblocks::network
