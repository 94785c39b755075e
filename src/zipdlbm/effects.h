// The effects of the nodes (u and v), which multiply the means of their cells. The engine is given
// an EffectModel and asks no more than these two classes say. As they stand they are the plain
// model, in which every effect is 1 and none is stored. gamma_effects.h is degree correction.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "core/sparse_period.h"
#include "zipdlbm/past.h"
#include "zipdlbm/state.h"

namespace latentblocks::zipdlbm {

// Fits the effects of one side to the data of one engine.
class EffectFitter {
 public:
  virtual ~EffectFitter() = default;

  // The effects before anything else is known.
  virtual Effects initial() const { return {}; }

  // Whether stored effects have the shape of the data.
  virtual bool matches(const Effects& effects) const { return effects.effect.empty(); }

  // Sets the grids, of which there is one for each period, from stored effects.
  virtual void lay_grids(Effects& /*effects*/) const {}

  // Whether the next sweep should update the effects. The bound has `settled` if the last sweep
  // hardly raised it.
  virtual bool is_due(std::size_t /*sweeps_done*/, bool /*settled*/) const { return false; }

  // `gradient` has, for each period, node and cluster, the derivative of the log likelihood in the
  // log of the effect. Updates all of the side's Effects.
  virtual void update(SideState& /*state*/, const std::vector<RowMatrix>& /*gradient*/) const {}

  // Larger effects for a cluster's members and smaller intensities for its blocks give nearly the
  // same means, and EM creeps along that ridge. This takes a Newton step along it, which the caller
  // must check. Returns the factor by which to divide each cluster's intensities.
  virtual Vector rescale_clusters(SideState& state,
                                  const std::vector<RowMatrix>& /*gradient*/) const {
    return Vector::Ones(state.clusters());
  }

  // Adds period t's evidence on the effects to the past.
  virtual void freeze(const Effects& /*effects*/, int /*t*/, SidePast& /*past*/) const {}
};

class EffectModel {
 public:
  virtual ~EffectModel() = default;

  // Those of its prior, on each side.
  virtual int n_parameters() const { return 0; }

  // Whether the effects explain how busy each node is, so that its volume says nothing of its
  // cluster.
  virtual bool absorbs_volume() const { return false; }

  virtual std::unique_ptr<EffectFitter> make_fitter(Periods /*periods*/, Side /*side*/,
                                                    const SidePast& /*past*/) const {
    return std::make_unique<EffectFitter>();
  }

  // Fits the effects of a new period to the state's guessed clusters. Left on another scale than
  // the intensities, they would send every node to the cluster whose scale makes up for it.
  //
  // A sweep takes the effect as given, so it seldom moves a node to a cluster of another scale.
  // With `may_move`, the clusters are first chosen again with the effect integrated out.
  virtual void guess(const SparsePeriod& /*period*/, const Past& /*past*/, State& /*state*/,
                     bool /*may_move*/) const {}
};

inline const EffectModel& no_effects() {
  static const EffectModel model;
  return model;
}

}  // namespace latentblocks::zipdlbm
