// The negative binomial law, with variance mean + mean^2 / dispersion.
#pragma once

#include <algorithm>

#include "laws/law.h"

namespace latentblocks {

struct NegativeBinomial {
  static constexpr LawTraits kTraits{"negbin", "negative binomial", false, true};
  static constexpr std::array<LawParameter, 1> kParameters{{{"dispersion", 5, 1e-3, 1e5}}};
  std::array<double, 1> parameters{};

  double dispersion() const { return parameters[0]; }  // r

  template <class Real>
  LATENTBLOCKS_INLINE LawTerms<Real> terms(const Real& mean, const Real& log_mean) const {
    using std::log1p;
    const Real excess = mean * (1 / dispersion());
    const Real log_ratio = log1p(excess);
    return {log_mean - log_ratio, log_ratio * -dispersion(), 1.0 / (excess + 1.0)};
  }

  double constant(double x) const {
    const double r = dispersion();
    return log_gamma(x + r) - log_gamma(r) - x * std::log(r) - log_gamma(x + 1);
  }

  double variance(double mean) const { return mean + mean * mean / dispersion(); }

  // The tail is I_p(x, r), with p = mean / (mean + r).
  double log_tail(double x, double mean) const {
    const double r = dispersion();
    const double p = mean / (mean + r);
    const double at_x = log_density(*this, x, mean);
    if (p < (x + 1) / (x + r + 2)) return std::min(0.0, at_x + std::log(beta_fraction(x, r, p)));
    const double below = std::exp(at_x) * x / r * beta_fraction(r, x, r / (mean + r));
    return std::log1p(-std::clamp(below, 0.0, 1 - 1e-16));
  }

  // The process has a gamma rate, which the time of the first event updates.
  double draw_positive(double mean, double hazard, Variates& variates) const {
    const double r = dispersion();
    const double first = std::min(1.0, r * std::expm1(hazard / r) / mean);
    if (first == 1) return 1;
    return 1 + variates.poisson(variates.gamma(r + 1, (1 - first) / (r / mean + first)));
  }
};

}  // namespace latentblocks
