// The model's switches and priors.
#pragma once

namespace latentblocks::dzipirm {

// What shares one probability of a structural zero. Under kCell each cell has its own, which sums
// out to the prior mean.
enum class ZeroRate { kNone, kCell, kPeriod, kBlock };

// A positive parameter that is either held at its starting value or has an exponential prior.
struct Hyperprior {
  bool learnt = false;
  double mean = 1;
};

struct Priors {
  ZeroRate zero_rate = ZeroRate::kNone;
  double intensity_shape = 1;  // a
  double intensity_rate = 1;   // b
  Hyperprior concentration;    // Of alpha_0.
  Hyperprior stickiness;       // Of kappa.
  Hyperprior novelty;          // Of gamma.
  Hyperprior activity_size;    // Of c + d - 2. If it is learnt, so is c's uniform share of it.
};

}  // namespace latentblocks::dzipirm
