// Proposals for dividing a set of node-periods in two, after Jain and Neal (2007): a rough
// division is refined by Gibbs scans restricted to the two halves, and one more scan proposes.
#pragma once

#include <array>
#include <vector>

#include "core/random.h"
#include "core/run_context.h"
#include "dzipirm/node_likelihood.h"
#include "dzipirm/priors.h"

namespace latentblocks::dzipirm {

struct NodePeriod {
  int period;
  int node;
};

// Two node-periods, which hold the first and the second half apart.
using Anchors = std::array<NodePeriod, 2>;

// The node-periods in any of `clusters`, by node and then by period.
std::vector<NodePeriod> members_of(const Memberships& members, const ClusterSet& clusters);

class Division {
 public:
  // Moves the members of the anchors' clusters into two new clusters of `state`, and refines
  // them. The result does not depend on whether or how those members were divided before.
  Division(const Network& network, const Priors& priors, Side mode, const Anchors& anchors,
           State& state, Random& random, const RunContext& context);

  // Draws the halves once more, and returns the log probability of what it drew.
  double propose() { return scan(nullptr); }
  // The log probability that propose() would have divided the members as `target` does.
  double log_probability(const Memberships& target) { return scan(&target); }

 private:
  // Consecutive periods in which one node is free to take either half.
  struct Run {
    int node;
    Span span;
  };
  void divide_roughly(const std::vector<NodePeriod>& members);
  void find_runs(const std::vector<NodePeriod>& members);
  void fit_blocks();
  double scan(const Memberships* target);
  void filter(const Run& run);
  double draw_backwards(const Run& run, const Memberships* target);

  const Network& network_;
  const Priors& priors_;
  Side mode_;
  Anchors anchors_;
  State& state_;
  Memberships& members_;
  Random& random_;
  const RunContext& context_;
  NodeLikelihood likelihood_;
  int first_ = 0;  // The halves are the clusters first_ and first_ + 1.
  std::vector<Run> runs_;
  std::vector<std::array<double, 2>> filtered_;
  std::vector<int> path_;
};

}  // namespace latentblocks::dzipirm
