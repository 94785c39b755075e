#include "core/random.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace latentblocks {
namespace {

// The SplitMix64 finaliser: neighbouring seeds give unrelated ones.
std::uint64_t scramble(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15ULL;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31);
}

}  // namespace

Random::Random(std::uint64_t seed) : seed_(seed), engine_(scramble(seed)) {}

Random Random::child(std::uint64_t task) const { return Random(scramble(scramble(seed_) + task)); }

double Random::fine_uniform() {
  return std::min(static_cast<double>(engine_()) * 0x1p-64, 1 - 0x1p-53);
}

// By Marsaglia's polar method.
double Random::normal(std::optional<double>& spare) {
  if (spare) return *std::exchange(spare, std::nullopt);
  for (;;) {
    const double x = 2 * fine_uniform() - 1;
    const double y = 2 * fine_uniform() - 1;
    const double square = x * x + y * y;
    if (square > 1 || square == 0) continue;
    const double stretch = std::sqrt(-2 * std::log(square) / square);
    spare = x * stretch;
    return y * stretch;
  }
}

// By the method of Marsaglia and Tsang, which needs a shape of 1 or more. A smaller shape is raised
// by 1, and the draw is then shrunk by a power of a uniform one.
double Random::gamma(double shape, double rate) {
  const bool raised = shape < 1;
  const double centre = (raised ? shape + 1 : shape) - 1.0 / 3;
  const double spread = 1 / std::sqrt(9 * centre);
  std::optional<double> spare;
  for (;;) {
    const double z = normal(spare);
    const double root = 1 + spread * z;
    if (root <= 0) continue;
    const double cube = root * root * root;
    const double level = fine_uniform();
    // The first test is a cheap bound on the second. A shape that is not a number passes both.
    const bool rejected = level > 1 - 0.0331 * z * z * z * z &&
                          std::log(level) > z * z / 2 + centre * (1 - cube + std::log(cube));
    if (rejected) continue;
    const double shrinkage = raised ? std::pow(fine_uniform(), 1 / shape) : 1;
    return shrinkage * centre * cube / rate;
  }
}

double Random::log_of_gamma(double shape) {
  if (shape >= 1) return std::log(gamma(shape));
  const double boosted = std::log(gamma(shape + 1));
  return boosted + std::log(uniform()) / std::max(shape, 1e-300);
}

double Random::beta(double a, double b) {
  const double log_a = log_of_gamma(a);
  return 1 / (1 + std::exp(log_of_gamma(b) - log_a));
}

// Each trial is an exponential clock, and succeeds if it rings before the deadline.
std::int64_t Random::binomial_by_waiting(std::int64_t trials, double probability) {
  const double deadline = -std::log(1 - probability);
  double time = 0;
  for (std::int64_t successes = 0; successes < trials; ++successes) {
    time -= std::log(1 - fine_uniform()) / static_cast<double>(trials - successes);
    if (time > deadline) return successes;
  }
  return trials;
}

// Each trial is a uniform draw, and succeeds if it lies under the probability. The draw of a given
// rank has a beta law, and settles all the trials on one side of it. Taking the rank at the mean
// leaves a problem whose mean is about the square root of this one's.
std::int64_t Random::binomial(std::int64_t trials, double probability) {
  if (trials <= 0 || !(probability > 0)) return 0;
  if (probability >= 1) return trials;
  if (probability > 0.5) return trials - binomial(trials, 1 - probability);
  const double mean = static_cast<double>(trials) * probability;
  if (mean < 8) return binomial_by_waiting(trials, probability);
  const auto rank = static_cast<std::int64_t>(mean);
  const double below = gamma(static_cast<double>(rank));
  const double cut = below / (below + gamma(static_cast<double>(trials + 1 - rank)));
  if (cut > probability) return binomial(rank - 1, probability / cut);
  return rank + binomial(trials - rank, (probability - cut) / (1 - cut));
}

int Random::categorical(const double* weights, int n) {
  double left = uniform() * std::accumulate(weights, weights + n, 0.0);
  int last = 0;
  for (int k = 0; k < n; ++k) {
    if (!(weights[k] > 0)) continue;
    left -= weights[k];
    last = k;
    if (left <= 0) break;
  }
  return last;
}

}  // namespace latentblocks
