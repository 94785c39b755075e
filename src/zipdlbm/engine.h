// Variational EM for the zero-inflated dynamic latent block model. One period is the static model.
#pragma once

#include <memory>

#include "core/run_context.h"
#include "core/search_types.h"
#include "zipdlbm/block_likelihood.h"
#include "zipdlbm/effects.h"
#include "zipdlbm/model.h"
#include "zipdlbm/past.h"
#include "zipdlbm/state.h"

namespace latentblocks::zipdlbm {

// What a sweep leaves as it is: parameters that a network supplies, or posteriors that were found
// another way. The bound holds for any posteriors.
struct Hold {
  BySide<bool> shares{false, false};
  bool sparsity = false;
  BySide<bool> posteriors{false, false};
};

class Engine {
 public:
  // The periods must outlive the engine. It has converged when a sweep raises the bound by less
  // than `tolerance` times its size.
  Engine(Periods periods, const Model& model, double tolerance, const RunContext& context,
         Past past = {});
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  // A state with one cluster on each side, not yet swept.
  State single_block() const;

  // At most so many sweeps: rows, columns, then the parameters. True once converged. After a
  // touch() it first fits the parameters to the posteriors. Throws DamagedFit if the
  // state does not match the periods.
  bool improve(State& state, int sweeps, const Hold& hold = {}) const;

  // Readies a touched state for improve() without fitting its parameters to its posteriors: for a
  // state that was stored, or whose parameters are better than its posteriors. `held` is as in
  // Hold::posteriors.
  void resume(State& state, BySide<bool> held = {false, false}) const;

  // Fits the posteriors and the effects of one side, with all else as it stands: for new nodes.
  void classify(State& state, Side side) const;

  // These need a state that has been swept.
  Score score(const State& state) const;
  BlockLikelihood likelihood(const State& state) const;

  Periods periods() const { return periods_; }
  const Model& model() const { return model_; }
  const Past& past() const { return past_; }
  const EffectFitter& effects(Side side) const { return *effects_[side]; }
  double tolerance() const { return tolerance_; }
  const RunContext& context() const { return context_; }

 private:
  void check_shapes(const State& state) const;
  void prepare(State& state, const Hold& hold) const;
  void update_side(State& state, Side side, bool held, bool with_effects) const;
  void count_blocks(State& state) const;
  double sweep(State& state, const Hold& hold, bool with_effects) const;
  double update_parameters(State& state, const Hold& hold) const;
  double penalty(const State& state, BySide<double> known) const;

  Periods periods_;
  Model model_;
  double tolerance_;
  RunContext context_;
  Past past_;
  Histogram counts_;
  BySide<std::unique_ptr<EffectFitter>> effects_;
  Side last_side_;  // The side with fewer profiles. Its pass also counts the blocks.
};

}  // namespace latentblocks::zipdlbm
