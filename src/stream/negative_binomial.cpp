#include "stream/negative_binomial.h"

#include <algorithm>
#include <cmath>

namespace latentblocks::stream {
namespace {

// The continued fraction of the incomplete beta function I_x(a, b), by Lentz's method. It converges
// quickly for x < (a + 1) / (a + b + 2).
double beta_fraction(double a, double b, double x) {
  const auto off_zero = [](double value) { return std::abs(value) < 1e-300 ? 1e-300 : value; };
  double upper = 1;
  double lower = 1 / off_zero(1 - (a + b) * x / (a + 1));
  double fraction = lower;
  for (int step = 1; step < 1000; ++step) {
    const double m = step;
    double factor = 1;
    for (const double term : {m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m)),
                              -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))}) {
      lower = 1 / off_zero(1 + term * lower);
      upper = off_zero(1 + term / upper);
      factor = lower * upper;
      fraction *= factor;
    }
    if (std::abs(factor - 1) < 1e-13) break;
  }
  return fraction;
}

}  // namespace

double NegativeBinomial::log_probability(double count) const {
  const double zero = -size * std::log1p(mean / size);
  if (count == 0) return zero;
  return zero + std::lgamma(count + size) - std::lgamma(size) - std::lgamma(count + 1) -
         count * std::log1p(size / mean);
}

// The tail is I_p(count, size), with p = mean / (mean + size).
double NegativeBinomial::log_tail(double count) const {
  if (count <= 0) return 0;
  const double p = mean / (mean + size);
  if (p < (count + 1) / (count + size + 2)) {
    return std::min(0.0, log_probability(count) + std::log(beta_fraction(count, size, p)));
  }
  const double below = std::exp(log_probability(count)) * count / size *
                       beta_fraction(size, count, size / (mean + size));
  return std::log1p(-std::clamp(below, 0.0, 1 - 1e-16));
}

}  // namespace latentblocks::stream
