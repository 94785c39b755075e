// EM creeps when the borders between clusters drift together. Nesterov's momentum on the parameters
// cuts the sweeps several times. A sweep that it makes worse is undone and made again without it.
#pragma once

#include "zipdlbm/state.h"

namespace latentblocks::zipdlbm {

// Remembers what a sweep reads before it overwrites it. The side that goes first needs no
// posteriors, since they are made afresh.
class Undo {
 public:
  Undo(const State& state, Side last_side);
  void restore(State& state);

 private:
  Side last_side_;
  BySide<SideState> side_;
  BlockParameters parameters_;
};

// Whether the estimates have moved for long enough to be pushed on.
bool has_momentum(const State& state);

// Call before each sweep. Carries the parameters further the way that they last moved, if they have
// momentum. Parameters that did not move stay where they are.
void apply_momentum(State& state);

// Whether that call, before the current sweep, found momentum.
bool was_pushed(const State& state);

// Divides the intensities of each cluster of a side by its factor, in a way that is not carried on.
void divide_intensities(State& state, Side side, const Vector& factors);

}  // namespace latentblocks::zipdlbm
