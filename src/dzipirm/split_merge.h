// Reversible jumps that split one cluster or merge two, through all periods at once.
//
// Their target is the posterior of the partition of node-periods, with a weight and blocks attached
// to each cluster. Under stick breaking, K such weights have the density
// gamma^K (1 - sum of weights)^(gamma - 1) / (product of weights). A split shares a weight between
// the halves, and draws all their blocks afresh. A merge adds the weights, and does the same.
#pragma once

#include "core/random.h"
#include "dzipirm/division.h"
#include "dzipirm/priors.h"
#include "dzipirm/state.h"

namespace latentblocks::dzipirm {

class SplitMerge {
 public:
  SplitMerge(const Network& network, const Priors& priors, Random& random,
             const RunContext& context)
      : network_(network), priors_(priors), random_(random), context_(context) {}

  // Proposes one move, and returns whether it was taken. No cluster is empty, before or after.
  bool attempt(Side mode, State& state);

 private:
  bool split(Side mode, State& state);
  bool merge(Side mode, State& state);
  double log_weight(Side mode, const ClusterSet& clusters, const State& state) const;
  double redraw_blocks(Side mode, const ClusterSet& clusters, State& state);
  bool adopt_proposal(State& state);

  const Network& network_;
  const Priors& priors_;
  Random& random_;
  const RunContext& context_;
  State proposal_;  // These two are kept only to reuse their memory.
  State reverse_;
};

}  // namespace latentblocks::dzipirm
