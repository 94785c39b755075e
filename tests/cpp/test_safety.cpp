// The scores and the dispersion of the safety monitor, against sums of binomial terms and against
// simulated counts.
#include <doctest/doctest.h>

#include <cmath>

#include "core/random.h"
#include "safety/dispersion.h"
#include "safety/evidence.h"

namespace latentblocks::safety {
namespace {

double binomial_score(int successes, int trials, double share) {
  double tail = 0;
  for (int k = successes; k <= trials; ++k) {
    tail += std::exp(std::lgamma(trials + 1) - std::lgamma(k + 1) - std::lgamma(trials - k + 1) +
                     k * std::log(share) + (trials - k) * std::log1p(-share));
  }
  return -std::log10(tail);
}

Evidence evidence_of(double count, double trials, double share) {
  return {count, trials * share, trials * share * share, (trials - count) * share / (1 - share)};
}

TEST_CASE("the scores are binomial tails") {
  for (const int count : {12, 20, 40}) {
    const Evidence evidence = evidence_of(count, 40, 0.1);
    CHECK(excess_score(evidence, {}) == doctest::Approx(binomial_score(count, 40, 0.1)));
    CHECK(excess_score(evidence, {2}) == doctest::Approx(binomial_score(count, 40, 0.2)));
    CHECK(excess_score(evidence, {1, 1}) == doctest::Approx(binomial_score(count, 50, 0.1)));
    const Change change{static_cast<double>(count), 40.0 - count, 0.1};
    CHECK(rise_score(change, 1, 1) == doctest::Approx(binomial_score(count, 40, 0.1)));
    CHECK(rise_score(change, 2.25, 1) == doctest::Approx(binomial_score(count, 40, 0.2)));
  }
  CHECK(excess_score(evidence_of(3, 40, 0.1), {}) == 0);
  CHECK(rise_score({5, 0, 0}, 1, 1) == 0);
}

TEST_CASE("a row with most of the counts can stand out, and a few counts cannot") {
  CHECK(excess_score(evidence_of(200, 200, 0.7), {1.5}) > 10);
  CHECK(excess_score(evidence_of(3, 3, 1e-4), {}) < 2.2);
}

TEST_CASE("heterogeneity tells on large counts, and hardly on small ones") {
  const auto kept = [](const Evidence& evidence) {
    return excess_score(evidence, {1, 0, 1, 0.02}) / excess_score(evidence, {});
  };
  CHECK(kept(evidence_of(6, 100, 0.01)) > 0.9);
  CHECK(kept(evidence_of(1200, 1e5, 0.01)) < 0.2);
}

TEST_CASE("the dispersion is that of the counts, row by row, and one outlier does not move it") {
  Random random(1);
  Dispersion dispersion(10);
  for (int row = 0; row < 10; ++row) {
    // A variance of 100 times 4, or times 12 in the first row.
    for (int k = 0; k < 1000; ++k) {
      const double count = 200 + std::sqrt(row == 0 ? 1200 : 400) * random.normal();
      dispersion.observe(row, {count, 400 - count, 0.5});
    }
  }
  dispersion.observe(1, {400, 0, 0.5});
  dispersion.fit(1);
  CHECK(dispersion.of_row(0, 100) == doctest::Approx(12).epsilon(0.2));
  CHECK(dispersion.of_row(1, 100) == doctest::Approx(4).epsilon(0.1));
  CHECK(dispersion.overall(100) == doctest::Approx(4.8).epsilon(0.1));
}

TEST_CASE("the size of clumps is learnt from many lone counts, and not from one") {
  CHECK(clump_size(std::vector<double>(1000, 5)) == doctest::Approx(5).epsilon(0.01));
  CHECK(clump_size({100}) < 1.2);
  CHECK(clump_size({}) == 1);
}

}  // namespace
}  // namespace latentblocks::safety
