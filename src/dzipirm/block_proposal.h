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
  Profile profile(double intensity) const;
  BetaLaw activity_given(double intensity) const;
  void match_intensity();

  const State& state_;
  const Totals& totals_;
  int block_;
  Tally tally_;
  bool own_activity_;
  double shared_activity_ = 1;  // The mean over the block's cells.
  GammaLaw prior_;
  GammaLaw intensity_;
};

}  // namespace latentblocks::dzipirm
