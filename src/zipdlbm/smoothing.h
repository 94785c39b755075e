// The last stage of a fit: neural ODEs take over the shares and the sparsity.
#pragma once

#include <optional>
#include <vector>

#include "core/random.h"
#include "dynamics/ode.h"
#include "zipdlbm/engine.h"

namespace latentblocks::zipdlbm {

// A series that cannot vary, such as the share of a single cluster, has no network.
struct Networks {
  BySide<std::optional<OdeNetwork>> shares;
  std::optional<OdeNetwork> sparsity;
};

struct Smoothed {
  Networks networks;
  std::vector<double> trace;  // The bound after each sweep under the networks.
  bool converged = false;
};

// Trains the networks on a converged state, in turn with sweeps that hold their outputs fixed.
// `time` has the position of each period. The posteriors of a `held` side stay as they are.
Smoothed smooth_with_odes(const Engine& engine, State& state, const std::vector<double>& time,
                          const OdeOptions& options, int max_sweeps, BySide<bool> held,
                          const Random& random);

}  // namespace latentblocks::zipdlbm
