// One pass over every cell, for a model with effects. It updates the memberships of one side, and
// gives the bound with the derivatives that the next Newton step needs.
#pragma once

#include <vector>

#include "core/run_context.h"
#include "mnar/node_cells.h"
#include "mnar/state.h"

namespace latentblocks::mnar {

enum class Relabel {
  kNo,
  kFreely,       // Drops negligible memberships, which can cost the bound a little.
  kKeepSupport,  // Drops none that a node has, so the bound cannot fall.
};

// A node's terms in one cluster that it may belong to.
struct Membership {
  int cluster;
  double probability;
  std::vector<BlockTerms> blocks;  // For each cluster of the other side, observed cells included.
};

struct SidePass {
  RowMatrix posterior;
  double bound = 0;
  std::vector<NodeTerms> nodes;  // The likelihood's terms, averaged over the memberships.
  std::vector<std::vector<Membership>> memberships;
};

// Minus the divergence of an effect's posterior from its prior.
double effect_bound(const Effects& effects, Effect effect);

// Evaluates `parameters` with the posteriors of `state`, whose tallies of `side` must be fresh.
SidePass pass_over_side(const BinaryMatrix& data, const State& state, const Parameters& parameters,
                        Side side, Relabel relabel, const RunContext& context);

}  // namespace latentblocks::mnar
