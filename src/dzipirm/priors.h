// The model's switches and priors.
#pragma once

namespace latentblocks::dzipirm {

// What shares one probability of a structural zero. Under kCell each cell has its own, which sums
// out to the prior mean.
enum class ZeroRate { kNone, kCell, kPeriod, kBlock };

// The intensities and the zero rates of a partition with so many distinct blocks.
constexpr double count_parameters(ZeroRate zero_rate, double n_blocks, int n_periods) {
  if (zero_rate == ZeroRate::kBlock) return 2 * n_blocks;
  return n_blocks + (zero_rate == ZeroRate::kPeriod ? n_periods : 0);
}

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
  Hyperprior effect_shape;     // If it is learnt, so is the power, which is uniform.
};

}  // namespace latentblocks::dzipirm
