// What periods that are no longer revised still say about the shared estimates. A batch fit has an
// empty past. The past may know fewer nodes and fewer clusters than the state: the rest count as 0.
#pragma once

#include "core/linear_algebra.h"
#include "core/side.h"

namespace latentblocks::zipdlbm {

struct SidePast {
  Matrix last_posterior;   // Nodes x clusters, in the latest frozen period.
  double keeps = 0;        // Expected labels kept by persistence ...
  double transitions = 0;  // ... out of so many steps from one period to the next.
  Vector level_count;      // Evidence on each node's level: weighted counts ...
  Vector level_exposure;   // ... and what they would be at level 1.
};

struct Past {
  BySide<SidePast> side;
  Matrix count;     // The sum of S, and ...
  Matrix exposure;  // ... of P + Z (1 - delta), weighted by the law and the effects.
  // A Gaussian summary of the evidence on the log of each of the law's parameters.
  Vector law_precision;
  Vector law_centre;
};

}  // namespace latentblocks::zipdlbm
