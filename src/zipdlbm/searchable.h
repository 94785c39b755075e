// The engine, as core/search.h wants it.
#pragma once

#include <vector>

#include "zipdlbm/moves.h"
#include "zipdlbm/starts.h"

namespace latentblocks::zipdlbm {

struct Searchable {
  using State = zipdlbm::State;

  Searchable(const Engine& engine, const SearchOptions& options, int first_period)
      : engine(engine),
        starts(engine, options.largest_start(), first_period),
        by_icl(options.fewest != options.most && !options.by_bic) {}

  State start(int index, Clusters size, Random& random) { return starts.make(index, size, random); }
  bool improve(State& state, int sweeps) const { return engine.improve(state, sweeps); }
  Score score(const State& state) const { return engine.score(state); }
  static Clusters clusters(const State& state) { return state.clusters(); }
  static bool drop_unused(State& state) { return zipdlbm::drop_unused(state); }
  std::vector<Split> propose_splits(const State& state, Side side, Random&) const {
    return zipdlbm::propose_splits(engine, state, side);
  }
  static State split(const State& state, Side side, const Split& split, Random&) {
    return apply_split(state, side, split);
  }
  std::vector<MergeProposal> propose_merges(const State& state, Side side) const {
    return zipdlbm::propose_merges(engine, state, side, by_icl);
  }
  static State merge(const State& state, Side side, const MergeProposal& merge) {
    return apply_merge(state, side, merge);
  }

  const Engine& engine;
  Starts starts;
  bool by_icl;
};

}  // namespace latentblocks::zipdlbm
