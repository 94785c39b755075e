// A proposal for one block's parameters that is close to their posterior.
//
// With the zero indicators summed out that posterior has no standard form. The intensity is
// proposed from a gamma law, and the activity given the intensity from a beta law, each matched to
// the posterior's mode and curvature. Without zero inflation the match is exact. Every use is
// corrected by Metropolis-Hastings, so a poor match costs only acceptance.
#pragma once

#include "core/random.h"
#include "dzipirm/priors.h"
#include "dzipirm/totals.h"

namespace latentblocks::dzipirm {

class BlockProposal {
 public:
  // `state` and `totals` must outlive the proposal.
  BlockProposal(const Priors& priors, const State& state, const Totals& totals, int block);

  Block mode() const;
  Block draw(Random& random) const;
  // log(likelihood x prior / proposal).
  double log_weight(const Block& parameters) const;

 private:
  // The log posterior's derivatives in log intensity, with the activity at its best.
  struct Profile {
    double slope;
    double curvature;
  };
  // A value for each sum of levels at which the block has zeros.
  using BySum = Eigen::Array<double, Eigen::Dynamic, 1, 0, 2 * EffectLevels::kMost>;

  Profile profile(double intensity) const;
  // The chance that a Poisson cell is not a zero.
  BySum seen_at(double intensity) const;
  BetaLaw activity_given(const BySum& seen) const;
  BetaLaw activity_given(double intensity) const { return activity_given(seen_at(intensity)); }
  void match_intensity();

  const State& state_;
  const Totals& totals_;
  int block_;
  Tally tally_;
  BySum zeros_;
  BySum scale_;
  double positive_exposure_ = 0;  // The sum of the scales of the positive cells.
  bool own_activity_;
  double shared_activity_ = 1;  // The mean over the block's cells.
  GammaLaw prior_;
  GammaLaw intensity_;
};

}  // namespace latentblocks::dzipirm
