// What is fitted: the parts and the switches that the engine is given.
#pragma once

#include "core/sparse_period.h"
#include "laws/count_law.h"
#include "zipdlbm/effects.h"

namespace latentblocks::zipdlbm {

// The free parameters, with free shares and sparsity, by the sample that tells of them.
struct ParameterCounts {
  BySide<int> shares;  // In each period.
  int sparsity;        // In each period.
  int each_side;       // Persistence, and the effects' prior.
  int shared;          // The intensities and the law's.

  double total(double n_periods) const {
    return n_periods * (shares[kRows] + shares[kCols] + sparsity) + 2 * each_side + shared;
  }
};

struct Model {
  bool zero_inflated = true;
  bool persistent = false;
  CountLaw law;  // At its starting parameters.
  const EffectModel* effects = &no_effects();
  // Whether a period in which a node has no count says nothing of its cluster. Otherwise the absent
  // nodes gather in a cluster of their own. The bound still counts their zeros, so it can fall.
  bool ignores_absence = false;

  // See fit_shares(). Absent nodes take their labels from the shares, so on a side with few nodes
  // they would all follow one period's accidents.
  double prior_draws() const { return ignores_absence ? 20 : 0; }

  // Empty nodes are alike only if they have no effect and no history of their own. Periods
  // compressed with kSeparate suit every model.
  EmptyNodes empty_nodes() const {
    return effects->absorbs_volume() || persistent ? EmptyNodes::kSeparate : EmptyNodes::kPooled;
  }

  ParameterCounts count_parameters(Clusters clusters) const {
    return {{clusters[kRows] - 1, clusters[kCols] - 1},
            zero_inflated ? 1 : 0,
            (persistent ? 1 : 0) + effects->n_parameters(),
            clusters[kRows] * clusters[kCols] + law.n_parameters()};
  }
};

}  // namespace latentblocks::zipdlbm
