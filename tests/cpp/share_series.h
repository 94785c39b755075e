// Series of shares and of counts, periods x clusters, for the tests of the networks.
#pragma once

#include "support.h"

// A test that trains a network. The Makefile defines the macro if configure found LibTorch.
#ifdef LATENTBLOCKS_WITH_LIBTORCH
#define NEURAL_TEST_CASE(name) TEST_CASE(name)
#else
#define NEURAL_TEST_CASE(name) TEST_CASE(name* doctest::skip())
#endif

namespace latentblocks {

// Two clusters, of which the first has the given log-odds in each period.
inline Matrix two_shares(int n_periods, const std::function<double(int)>& logit) {
  return softmax(tabulate(n_periods, 2, [&](int t, int k) { return k == 0 ? logit(t) : 0; }));
}

// A multinomial sample of `size` for each period.
inline Matrix draw_counts(const Matrix& shares, double size, Random& random) {
  double left = 0;
  return tabulate(shares.rows(), shares.cols(), [&](int t, int k) {
    if (k == 0) left = size;
    const double chance = shares(t, k) / shares.row(t).tail(shares.cols() - k).sum();
    const auto count = static_cast<double>(random.binomial(std::llround(left), chance));
    left -= count;
    return count;
  });
}

// One to four clusters, any share of zeros, and a scale from nearly nothing to billions.
inline Matrix degenerate_counts(int n_periods, Random& random) {
  const double scale = std::array{1e-200, 1e-3, 1.0, 1e2, 1e9}[random.index(5)];
  const double filled = random.uniform();
  return tabulate(n_periods, 1 + random.index(4), [&](int, int) {
    return random.uniform() < filled ? scale * random.gamma(1) : 0;
  });
}

inline void check_shares(const Matrix& shares, Index n_periods, Index n_clusters) {
  REQUIRE(shares.rows() == n_periods);
  REQUIRE(shares.cols() == n_clusters);
  CHECK(shares.minCoeff() > 0);
  CHECK(largest_difference(shares.rowwise().sum(), Vector::Ones(n_periods)) < 1e-10);
}

}  // namespace latentblocks
