// Degree correction. The effect of a node in a period is level x factor, with level ~ Gamma(1, 1)
// and factor ~ Gamma(k, k), so a quiet period is shrunk toward the node's own level.
//
// Both have Gamma posteriors. Every log density is x log(u) plus a convex function of u, so by
// Jensen's inequality the posterior means, with the cost in Effects::bound, still give a lower
// bound.
#pragma once

#include <memory>
#include <vector>

#include "laws/count_law.h"
#include "zipdlbm/effects.h"

namespace latentblocks::zipdlbm {

inline constexpr double kMostEffect = 1e7;  // Its inverse is the least. They limit the grid.

// The Gamma prior of each node's level, with the past in it.
struct LevelPrior {
  LevelPrior(const SidePast& past, Index n_nodes);
  Vector mean() const { return shape.cwiseQuotient(rate); }

  Vector shape;
  Vector rate;
};

class GammaEffects final : public EffectModel {
 public:
  int n_parameters() const override { return 1; }
  bool absorbs_volume() const override { return true; }
  std::unique_ptr<EffectFitter> make_fitter(Periods periods, Side side,
                                            const SidePast& past) const override;
  void guess(const SparsePeriod& period, const Past& past, State& state,
             bool may_move) const override;
};

const EffectModel& gamma_effects();

class GammaEffectFitter final : public EffectFitter {
 public:
  GammaEffectFitter(Periods periods, Side side, const SidePast& past);

  Effects initial() const override;
  bool matches(const Effects& effects) const override;
  void lay_grids(Effects& effects) const override;
  bool is_due(std::size_t sweeps_done, bool settled) const override;
  void update(SideState& state, const std::vector<RowMatrix>& gradient) const override;
  Vector rescale_clusters(SideState& state, const std::vector<RowMatrix>& gradient) const override;
  void freeze(const Effects& effects, int t, SidePast& past) const override;

 private:
  void fit(Effects& effects, const std::vector<Vector>& exposure, bool with_shape) const;
  Vector fit_levels(const Effects& effects, const std::vector<Vector>& exposure) const;
  double fit_shape(double shape, const std::vector<Vector>& expected) const;
  double bound(const Effects& effects) const;

  std::vector<Vector> totals_;  // Each node's count in each period.
  Histogram histogram_;         // Of those totals.
  LevelPrior prior_;
  double level_cost_ = 0;  // The part of the bound that the data fix.
};

}  // namespace latentblocks::zipdlbm
