// One Markov chain.
#pragma once

#include <vector>

#include "core/random.h"
#include "core/run_context.h"
#include "dzipirm/draw.h"

namespace latentblocks::dzipirm {

struct Schedule {
  int iterations = 1;
  int warmup = 0;       // Of the iterations.
  int kept = 1;         // Whole states, spread evenly after the warm-up and ending with the last.
  int split_merge = 0;  // Proposals for each mode in an iteration.
  bool move_paths = true;  // Without this and split_merge, the labels are held.
};

struct ModeTrace {
  std::vector<double> clusters;
  std::vector<double> concentration;
  std::vector<double> stickiness;
  std::vector<double> novelty;
};

// The traces have one value for each iteration.
struct Chain {
  std::vector<double> log_likelihood;
  std::vector<double> jumps;  // Splits and merges taken.
  std::vector<double> activity_yes;
  std::vector<double> activity_no;
  std::vector<double> effect_shape;
  std::vector<double> effect_power;
  std::vector<ModeTrace> modes;
  std::vector<Draw> draws;
};

Chain run_chain(const Network& network, const Priors& priors, const Schedule& schedule, State state,
                Random& random, const RunContext& context);

}  // namespace latentblocks::dzipirm
