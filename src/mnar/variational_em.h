// Variational EM with given numbers of clusters.
#pragma once

#include "core/partitions.h"
#include "core/run_context.h"
#include "core/search_types.h"
#include "mnar/side_pass.h"
#include "mnar/state.h"

namespace latentblocks::mnar {

class VariationalEm {
 public:
  // A fit has converged when a sweep raises the bound by less than `tolerance` times its size. The
  // posteriors of a `held` side never change.
  VariationalEm(const BinaryMatrix& data, Missingness missingness, double tolerance,
                const RunContext& context, BySide<bool> held = {false, false});

  State start_from(BySide<RowMatrix> posterior) const;

  // To be called once the clusters of a state have been changed by hand.
  void restart(State& state, Side first) const;

  // At most so many sweeps, each over both sides; true once converged. The bound never falls.
  bool improve(State& state, int sweeps) const;

  // ICL here pays for the shares and the blocks, which is all that differs within one mechanism.
  // compare_mechanisms() charges for the rest.
  Score score(const State& state) const;

  double penalty(Clusters clusters) const;

 private:
  void update_side_with_effects(State& state, Relabel relabel) const;
  void sweep(State& state, Relabel relabel) const;

  const BinaryMatrix& data_;
  Missingness missingness_;
  double tolerance_;
  RunContext context_;
  BySide<bool> held_;
};

inline Clusters clusters_of(const State& state) {
  return {static_cast<int>(state.posterior[kRows].cols()),
          static_cast<int>(state.posterior[kCols].cols())};
}

}  // namespace latentblocks::mnar
