// Degree correction. The effect of a node in a period is level x factor, with level ~ Gamma(1, 1)
// and factor ~ Gamma(k, k), so a quiet period is shrunk toward the node's own level.
//
// Both have Gamma posteriors. Every log density is x log(u) plus a convex function of u, so by
// Jensen's inequality the posterior means, with the cost in Effects::bound, still give a lower
// bound.
#pragma once

#include <vector>

#include "zipdlbm/model.h"
#include "zipdlbm/past.h"
#include "zipdlbm/state.h"

namespace latentblocks::zipdlbm {

class EffectFitter {
 public:
  EffectFitter(Periods periods, Side side, const SidePast& past);

  // Effects that share out the counts, before anything else is known.
  Effects initial() const;

  // `gradient` has, for each period, node and cluster, the derivative of the log likelihood in the
  // log of the effect. Updates the effects, their levels, their shape, the grids and the bound.
  void update(SideState& state, const std::vector<RowMatrix>& gradient) const;

  // Larger effects for a cluster's members and smaller intensities for its blocks give nearly the
  // same means, and EM creeps along that ridge. This takes a Newton step along it, which the caller
  // must check. Returns the factor by which to divide each cluster's intensities.
  Vector rescale_clusters(SideState& state, const std::vector<RowMatrix>& gradient) const;

 private:
  void fit(Effects& effects, const std::vector<Vector>& exposure, bool with_shape) const;
  Vector fit_levels(const Effects& effects, const std::vector<Vector>& exposure) const;
  double fit_shape(double shape, const std::vector<Vector>& expected) const;
  double bound(const Effects& effects) const;

  std::vector<Vector> totals_;  // Each node's count in each period.
  Histogram histogram_;         // Of those totals.
  Vector prior_shape_;          // The Gamma prior of each level, with the past in it.
  Vector prior_rate_;
  double level_cost_ = 0;  // The part of the bound that the data fix.
};

// Adds period t's evidence on the levels to the past, whose own weight falls by `memory`.
void freeze_levels(const Effects& effects, const PeriodSide& nodes, int t, double memory,
                   SidePast& past);

}  // namespace latentblocks::zipdlbm
