// The best partition of one graph. Each start has too many clusters, and is merged down between
// sweeps. Two results are crossed by starting again from the groups on which they agree.
#pragma once

#include <vector>

#include "core/random.h"
#include "network/merit.h"

namespace latentblocks::network {

inline constexpr int kSweepsToSettle = 15;

struct SearchPlan {
  int fewest = 1;
  int most = 10;
  int starts = 1;  // For each pattern.
};

// Its results have fewer than `fewest` clusters only if fewer nodes have a tie.
class Descent {
 public:
  // Throws std::invalid_argument if the graph has no tie.
  Descent(const Graph& graph, Counts counts, const SearchPlan& plan, Random& random,
          const RunContext& context);

  const Merit& merit() const { return merit_; }
  Partition best_communities() const;
  // Under either pattern.
  Partition best_partition() const;
  // Merges all the way down, and gives the level of the highest merit.
  Partition descend(Partition partition) const;

 private:
  int n_tied() const { return static_cast<int>(tied_.size()); }
  template <class Start>
  Partition best_of(const Start& start) const;
  Partition begin(Pattern pattern, const Labels& labels) const;
  Partition community_start(int index) const;
  Partition role_start(const RowMatrix& embedding, int index) const;
  Partition cross(const Partition& a, const Partition& b) const;

  const Graph& graph_;
  Merit merit_;
  SearchPlan plan_;
  Random& random_;
  const RunContext& context_;
  std::vector<int> tied_;  // The nodes that are not isolated.
};

}  // namespace latentblocks::network
