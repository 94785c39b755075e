// Special functions that any thread may call.
#pragma once

namespace latentblocks {

// log Gamma(x), for x > 0. Use it in place of std::lgamma(), which writes the global `signgam`.
double log_gamma(double x);

// log(exp(a) + exp(b)). One of the two may be minus infinity.
double log_add(double a, double b);

// The continued fraction of the incomplete beta function I_x(a, b). It converges quickly for
// x < (a + 1) / (a + b + 2).
double beta_fraction(double a, double b, double x);

}  // namespace latentblocks
