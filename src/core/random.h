// Random streams. Every task derives its own, so that no result depends on threads or workers.
// The standard fixes the engine's output but not the algorithms of its distributions, so the laws
// are written here, and a seed gives the same draws under every C++ library.
#pragma once

#include <cstdint>
#include <optional>
#include <random>
#include <utility>
#include <vector>

namespace latentblocks {

class Random {
 public:
  explicit Random(std::uint64_t seed);

  // An independent stream that depends only on this stream's seed and on `task`.
  Random child(std::uint64_t task) const;

  // Uniform on the open interval (0, 1).
  double uniform() { return (static_cast<double>(engine_() >> 12) + 0.5) * 0x1p-52; }
  // Uniform on 0, ..., n - 1.
  int index(int n) { return static_cast<int>(uniform() * n); }
  double normal() { return normal(spare_normal_); }
  double gamma(double shape, double rate = 1);
  // The log of a Gamma(shape, 1) draw, finite even where the draw itself would underflow.
  double log_of_gamma(double shape);
  double beta(double a, double b);
  std::int64_t binomial(std::int64_t trials, double probability);
  // An index drawn in proportion to `n` weights, which need not sum to 1.
  int categorical(const double* weights, int n);

  template <class T>
  void shuffle(std::vector<T>& values) {
    for (int i = static_cast<int>(values.size()); i > 1; --i) {
      std::swap(values[i - 1], values[index(i)]);
    }
  }

 private:
  // Uniform on [0, 1), from all 64 bits of the engine.
  double fine_uniform();
  // Normal draws come in pairs, and `spare` keeps the second for the next call.
  double normal(std::optional<double>& spare);
  // Its time grows with the mean.
  std::int64_t binomial_by_waiting(std::int64_t trials, double probability);

  std::uint64_t seed_;
  std::mt19937_64 engine_;
  std::optional<double> spare_normal_;
};

}  // namespace latentblocks
