// Adds to a law an extra chance of zero, the sparsity (pi). The indicator is summed out.
#pragma once

#include "laws/law.h"

namespace latentblocks {

class ZeroInflation {
 public:
  explicit ZeroInflation(double sparsity) : sparsity_(sparsity), log_live_(std::log1p(-sparsity)) {}

  // What a positive cell adds to log p, apart from x slope + constant(x).
  template <class Real>
  LATENTBLOCKS_INLINE Real log_positive(const LawTerms<Real>& law) const {
    return law.log_zero + log_live_;
  }
  // log p(0), or g.
  template <class Real>
  LATENTBLOCKS_INLINE Real log_zero(const LawTerms<Real>& law) const {
    using std::exp;
    using std::log;
    return sparsity_ > 0 ? log(exp(law.log_zero) * (1 - sparsity_) + sparsity_) : law.log_zero;
  }
  // The chance that a zero came from the law, 1 - delta, given the law's own chance of zero.
  template <class Real>
  LATENTBLOCKS_INLINE Real live(const Real& law_zero) const {
    const Real from_law = law_zero * (1 - sparsity_);
    return from_law / (from_law + sparsity_);
  }

 private:
  double sparsity_;
  double log_live_;
};

}  // namespace latentblocks
