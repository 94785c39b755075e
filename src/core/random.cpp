#include "core/random.h"

#include <algorithm>
#include <cmath>
#include <mutex>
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

double Random::gamma(double shape, double rate) {
  return std::gamma_distribution<double>(shape)(engine_) / rate;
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

std::int64_t Random::binomial(std::int64_t trials, double probability) {
  if (trials <= 0 || !(probability > 0)) return 0;
  if (probability >= 1) return trials;
  const auto draw = [&] {
    return std::binomial_distribution<std::int64_t>(trials, probability)(engine_);
  };
  // The standard library calls lgamma(), which writes a global. GNU's does so only from a mean
  // of 8.
#if defined(__GLIBCXX__)
  if (static_cast<double>(trials) * std::min(probability, 1 - probability) < 7) return draw();
#endif
  static std::mutex lgamma_mutex;
  const std::lock_guard<std::mutex> lock(lgamma_mutex);
  return draw();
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
