// The random laws, against Boost.Math's distribution functions, and the first draws of one seed,
// which every compiler and library must give.
#include "support.h"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cstdint>

namespace latentblocks {
namespace {

// The statistic of Kolmogorov and Smirnov exceeds this with a chance under 1 in 10,000.
constexpr double kCritical = 2.25;
constexpr int kDraws = 20000;

// That statistic, for a law on the multiples of `step`, or a continuous one if `step` is 0.
double misfit(const std::function<double()>& draw, const std::function<double(double)>& cumulative,
              double step = 0) {
  std::vector<double> draws(kDraws);
  for (double& value : draws) value = draw();
  std::sort(draws.begin(), draws.end());
  double largest = 0;
  for (auto first = draws.begin(); first != draws.end();) {
    const auto last = std::upper_bound(first, draws.end(), *first);
    const double below = static_cast<double>(first - draws.begin()) / kDraws;
    const double up_to = static_cast<double>(last - draws.begin()) / kDraws;
    largest = std::max({largest, std::abs(cumulative(*first - step) - below),
                        std::abs(cumulative(*first) - up_to)});
    first = last;
  }
  return largest * std::sqrt(kDraws);
}

double normal_cumulative(double x) { return std::erfc(-x / std::sqrt(2)) / 2; }

TEST_CASE("normal draws follow their law, and the two of a pair are independent") {
  Random random(1);
  CHECK(misfit([&] { return random.normal(); }, normal_cumulative) < kCritical);
  CHECK(misfit([&] { return 1.1 * random.normal(); }, normal_cumulative) > kCritical);
  const auto sum_of_pair = [&] {
    const double first = random.normal();
    return (first + random.normal()) / std::sqrt(2);
  };
  CHECK(misfit(sum_of_pair, normal_cumulative) < kCritical);
}

TEST_CASE("gamma and beta draws follow their laws") {
  Random random(2);
  for (const double shape : {0.05, 0.7, 1.0, 2.5, 300.0}) {
    CAPTURE(shape);
    const auto gamma = [&](double x) { return boost::math::gamma_p(shape, 3 * x); };
    CHECK(misfit([&] { return random.gamma(shape, 3); }, gamma) < kCritical);
    const auto beta = [&](double x) { return boost::math::ibeta(shape, 2.0, x); };
    CHECK(misfit([&] { return random.beta(shape, 2); }, beta) < kCritical);
  }
  CHECK(std::isnan(random.gamma(kNan)));
}

TEST_CASE("binomial draws follow their law, for small and large means and past 2^32 trials") {
  Random random(3);
  const std::vector<std::pair<double, double>> cases{{1, 0.3},      {7, 0.5},      {16, 0.5},
                                                     {40, 0.7},     {1000, 0.005}, {1000, 0.0085},
                                                     {1000, 0.999}, {1e5, 0.37},   {1e10, 1e-7}};
  for (const auto& binomial : cases) {
    const double trials = binomial.first;
    const double chance = binomial.second;
    CAPTURE(trials);
    CAPTURE(chance);
    const auto draw = [&] {
      return static_cast<double>(random.binomial(static_cast<std::int64_t>(trials), chance));
    };
    const auto cumulative = [&](double k) {
      return k < 0 ? 0 : k >= trials ? 1 : boost::math::ibetac(k + 1, trials - k, chance);
    };
    CHECK(misfit(draw, cumulative, 1) < kCritical);
  }
  CHECK(random.binomial(0, 0.5) == 0);
  CHECK(random.binomial(9, 0) == 0);
  CHECK(random.binomial(9, kNan) == 0);
  CHECK(random.binomial(9, 1) == 9);
}

// Stored streams go on from their seeds, so these may never change. The tolerance allows for the
// last digit of a logarithm.
TEST_CASE("a seed gives the same first draws everywhere") {
  Random random = Random(2024).child(1);
  CHECK(random.uniform() == 0.7577866628159261);
  CHECK(random.index(1000) == 611);
  CHECK(random.normal() == close_to(-0.45508700909031458, 1e-13));
  CHECK(random.gamma(0.4) == close_to(0.49260054201714193, 1e-13));
  CHECK(random.normal() == close_to(0.50142310979337956, 1e-13));
  CHECK(random.gamma(7.5, 2) == close_to(9.1298775581833791, 1e-13));
  CHECK(random.beta(0.5, 3) == close_to(0.088879058222295471, 1e-13));
  CHECK(random.binomial(1000, 0.004) == 4);
  CHECK(random.binomial(1000, 0.6) == 576);
  CHECK(random.binomial(10000000000, 0.3) == 3000007576);
}

}  // namespace
}  // namespace latentblocks
