// Small pieces of probability that the updates share.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/random.h"
#include "core/special_functions.h"

namespace latentblocks::dzipirm {

// log of x (x + 1) ... (x + n - 1).
inline double log_rising(double x, int n) {
  if (n > 8) return log_gamma(x + n) - log_gamma(x);
  double product = 1;
  for (int i = 0; i < n; ++i) product *= x + i;
  return std::log(product);
}

// A probability p as log p and log(1 - p), so that neither end rounds to 0 or 1.
struct Chance {
  double log_yes = 0;
  double log_no = -HUGE_VAL;

  static Chance of(double p) { return {std::log(p), std::log1p(-p)}; }
  double value() const { return std::exp(log_yes); }
};

struct BetaLaw {
  double yes = 1;
  double no = 1;

  Chance draw(Random& random) const {
    const double a = random.log_of_gamma(yes);
    const double b = random.log_of_gamma(no);
    const double total = log_add(a, b);
    return {a - total, b - total};
  }
  double log_normaliser() const { return log_gamma(yes) + log_gamma(no) - log_gamma(yes + no); }
  // The density of logit p.
  double log_density(const Chance& p) const {
    return yes * p.log_yes + no * p.log_no - log_normaliser();
  }
};

// Both the draw and the density are of log x.
struct GammaLaw {
  double shape = 1;
  double rate = 1;

  double draw(Random& random) const { return random.log_of_gamma(shape) - std::log(rate); }
  double log_density(double log_x) const {
    return shape * (std::log(rate) + log_x) - rate * std::exp(log_x) - log_gamma(shape);
  }
};

// One slice-sampling step (Neal 2003) on the real line. An interval of fixed width, placed at
// random around x, is shrunk until a point on the slice is found.
template <class LogDensity>
double slice_step(double x, const LogDensity& log_density, Random& random) {
  constexpr double kWidth = 3;
  const double level = log_density(x) + std::log(random.uniform());
  double low = x - kWidth * random.uniform();
  double high = low + kWidth;
  while (high - low > 1e-10) {
    const double candidate = low + (high - low) * random.uniform();
    if (log_density(candidate) > level) return candidate;
    (candidate < x ? low : high) = candidate;
  }
  return x;
}

// The same for a positive parameter with an exponential prior, stepping in its log.
template <class LogLikelihood>
double slice_positive(double value, double prior_mean, const LogLikelihood& log_likelihood,
                      Random& random) {
  const auto log_density = [&](double x) {
    return log_likelihood(std::exp(x)) + x - std::exp(x) / prior_mean;
  };
  return std::exp(slice_step(std::log(value), log_density, random));
}

}  // namespace latentblocks::dzipirm
