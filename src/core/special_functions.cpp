#include "core/special_functions.h"

#include <algorithm>
#include <cmath>

#if defined(_WIN32)
#include <boost/math/special_functions/gamma.hpp>
#elif defined(__APPLE__)
// C++ does not name the reentrant form, so not every <cmath> declares it.
extern "C" double lgamma_r(double, int*);
#endif

namespace latentblocks {

// Boost.Math's takes four times as long, and the signals and the sampler call this in hot loops. So
// it serves only on Windows, which has no reentrant form.
double log_gamma(double x) {
#if defined(_WIN32)
  using namespace boost::math::policies;
  using Quiet = policy<domain_error<ignore_error>, pole_error<ignore_error>,
                       overflow_error<ignore_error>, promote_double<false>>;
  if (x == 0 || std::isinf(x)) return HUGE_VAL;
  return boost::math::lgamma(x, Quiet());
#else
  int sign = 0;
  return lgamma_r(x, &sign);
#endif
}

double log_add(double a, double b) {
  return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

// By Lentz's method.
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

}  // namespace latentblocks
