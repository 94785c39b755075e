// The Poisson law.
#pragma once

#include <algorithm>

#include "laws/law.h"

namespace latentblocks {

struct Poisson {
  static constexpr LawTraits kTraits{"poisson", "Poisson", true, false};
  static constexpr std::array<LawParameter, 0> kParameters{};
  std::array<double, 0> parameters{};

  template <class Real>
  LATENTBLOCKS_INLINE LawTerms<Real> terms(const Real& mean, const Real& log_mean) const {
    return {log_mean, 0.0 - mean, Real{} + 1.0};
  }

  double constant(double x) const { return -log_gamma(x + 1); }

  double variance(double mean) const { return mean; }

  // Sums the probabilities away from the mean, as multiples of that of x.
  double log_tail(double x, double mean) const {
    const bool upper = x > mean;
    double sum = upper ? 1 : 0;
    double term = 1;
    for (int k = 1; term > 1e-16 * sum; ++k) {
      term *= upper ? mean / (x + k) : (x + 1 - k) / mean;
      sum += term;
    }
    const double log_sum = std::min(0.0, log_density(*this, x, mean) + std::log(sum));
    return upper ? log_sum : std::log1p(-std::exp(log_sum));
  }

  double draw_positive(double mean, double hazard, Variates& variates) const {
    return 1 + variates.poisson(std::max(0.0, mean - hazard));
  }
};

}  // namespace latentblocks
