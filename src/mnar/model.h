// The binary block model as core/search.h wants it: starts, splits and merges.
#pragma once

#include <vector>

#include "core/search_types.h"
#include "mnar/proposals.h"
#include "mnar/variational_em.h"

namespace latentblocks::mnar {

// One independent search.
struct Task {
  Missingness missingness;
  SearchOptions options;
  int number;                 // Names its random stream.
  BySide<RowMatrix> given{};  // The posteriors from which a side starts. Empty to leave it open.
  BySide<bool> held{false, false};  // Whether they stay as they are.
  bool factions = false;            // Whether to end by splitting rows under Penalty::kByBlock.
  bool priced = false;  // Whether a cluster has to add a part of what the blocks explain.
};

// What a search charges for a block's probability. The published ICL takes half the log of all the
// cells. The Laplace approximation takes that of the block's own, and so admits smaller clusters.
enum class Penalty { kPublished, kByBlock };

// Runs the tasks on the context's threads. A result depends only on its task and on `random`.
std::vector<SearchResult<State>> run_searches(const BinaryMatrix& data,
                                              const std::vector<Task>& tasks, double tolerance,
                                              const Random& random, const RunContext& context);

// Spectral coordinates, under each centring that the starts take in turn. There are none if
// both sides are held.
using Embeddings = std::vector<BySide<RowMatrix>>;

class Model {
 public:
  using State = mnar::State;

  Model(const BinaryMatrix& data, const Embeddings& embeddings, const Task& task, double tolerance,
        const RunContext& context, Penalty penalty = Penalty::kPublished);

  State start(int index, Clusters clusters, Random& random) const;
  bool improve(State& state, int sweeps) const { return em_.improve(state, sweeps); }
  Score score(const State& state) const;
  Clusters clusters(const State& state) const { return clusters_of(state); }
  bool drop_unused(State& state) const;
  std::vector<Split> propose_splits(const State& state, Side side, Random& random) const;
  State split(const State& state, Side side, const Split& split, Random& random) const;
  std::vector<MergeProposal> propose_merges(const State& state, Side side) const;
  State merge(const State& state, Side side, const MergeProposal& merge) const;

 private:
  double penalty(Clusters clusters) const;
  double cluster_price(const State& state) const;
  State with_fresh_tallies(State state, Side side) const;
  OutcomeCounts node_outcomes(const State& state, Side side) const;
  double least_useful_gain(const State& state, Side side) const;
  void remove_cluster(State& state, Side side, int cluster) const;

  const BinaryMatrix& data_;
  const Embeddings& embeddings_;
  Missingness missingness_;
  SearchOptions options_;
  BySide<RowMatrix> given_;
  Penalty penalty_;
  bool priced_;
  RunContext context_;
  VariationalEm em_;
};

}  // namespace latentblocks::mnar
