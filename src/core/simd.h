// Hot loops are written once on Pack, built for the baseline and for AVX2 with FMA, and chosen at
// run time:
//
//   vectorised([&] { for (...) (Pack::load(x + i) * 2.0).store(y + i); });
//
// Everything that the lambda calls is inlined into it, so keep it to the loop.
#pragma once

#include <cstdint>
#include <cstring>

// MinGW's GCC can spill AVX registers to a stack that is not aligned for them (GCC bug 54412), so
// Windows takes the baseline.
#if defined(__x86_64__) && !defined(_WIN32)
#define LATENTBLOCKS_AVX2
#endif

namespace latentblocks {

// Whether vectorised() takes the AVX2 path: the processor has it, and it is allowed.
bool avx2_enabled();
// Allows or forbids the AVX2 path for the whole process, so that tests can compare the two.
void allow_avx2(bool allowed);

#if defined(LATENTBLOCKS_AVX2)
template <class Kernel>
__attribute__((target("avx2,fma"), flatten)) void run_with_avx2(const Kernel& kernel) {
  kernel();
}
#endif

template <class Kernel>
void vectorised(const Kernel& kernel) {
#if defined(LATENTBLOCKS_AVX2)
  if (avx2_enabled()) return run_with_avx2(kernel);
#endif
  kernel();
}

#define LATENTBLOCKS_INLINE __attribute__((always_inline)) inline

// Four doubles.
struct Pack {
  static constexpr int kSize = 4;
  using Doubles = double __attribute__((vector_size(32)));
  using Bits = std::uint64_t __attribute__((vector_size(32)));
  Doubles v;

  LATENTBLOCKS_INLINE static Pack all(double x) { return {Doubles{x, x, x, x}}; }
  LATENTBLOCKS_INLINE static Pack load(const double* from) {
    Pack pack;
    std::memcpy(&pack.v, from, sizeof(Doubles));
    return pack;
  }
  LATENTBLOCKS_INLINE void store(double* to) const { std::memcpy(to, &v, sizeof(Doubles)); }
  LATENTBLOCKS_INLINE void add_to(double* to) const { Pack{load(to).v + v}.store(to); }
  LATENTBLOCKS_INLINE void operator+=(const Pack& x) { v += x.v; }
  LATENTBLOCKS_INLINE double sum() const { return (v[0] + v[2]) + (v[1] + v[3]); }
  LATENTBLOCKS_INLINE double largest() const {
    const double a = v[0] > v[2] ? v[0] : v[2];
    const double b = v[1] > v[3] ? v[1] : v[3];
    return a > b ? a : b;
  }
};

// The smallest multiple of the pack size that holds n values.
constexpr int padded(int n) { return (n + Pack::kSize - 1) / Pack::kSize * Pack::kSize; }

LATENTBLOCKS_INLINE Pack operator+(const Pack& a, const Pack& b) { return {a.v + b.v}; }
LATENTBLOCKS_INLINE Pack operator-(const Pack& a, const Pack& b) { return {a.v - b.v}; }
LATENTBLOCKS_INLINE Pack operator*(const Pack& a, const Pack& b) { return {a.v * b.v}; }
LATENTBLOCKS_INLINE Pack operator/(const Pack& a, const Pack& b) { return {a.v / b.v}; }
LATENTBLOCKS_INLINE Pack operator+(const Pack& a, double b) { return {a.v + b}; }
LATENTBLOCKS_INLINE Pack operator-(const Pack& a, double b) { return {a.v - b}; }
LATENTBLOCKS_INLINE Pack operator*(const Pack& a, double b) { return {a.v * b}; }
LATENTBLOCKS_INLINE Pack operator+(double a, const Pack& b) { return {a + b.v}; }
LATENTBLOCKS_INLINE Pack operator-(double a, const Pack& b) { return {a - b.v}; }
LATENTBLOCKS_INLINE Pack operator*(double a, const Pack& b) { return {a * b.v}; }
LATENTBLOCKS_INLINE Pack operator/(double a, const Pack& b) { return {a / b.v}; }
LATENTBLOCKS_INLINE Pack max(const Pack& a, const Pack& b) { return {a.v > b.v ? a.v : b.v}; }
LATENTBLOCKS_INLINE Pack min(const Pack& a, const Pack& b) { return {a.v < b.v ? a.v : b.v}; }

// exp(x) to a relative 1e-14. x is first clamped to [-700, 700], so the result is never 0,
// subnormal or infinite.
LATENTBLOCKS_INLINE Pack exp(const Pack& argument) {
  constexpr double kShift = 0x1.8p52;  // Adding it leaves the nearest integer in the low bits.
  const Pack x = min(max(argument, Pack::all(-700)), Pack::all(700));
  const Pack shifted = x * 1.4426950408889634 + kShift;
  const Pack power = shifted - kShift;
  const Pack r = (x - power * 0.6931471803691238) - power * 1.9082149292705877e-10;
  const Pack r2 = r * r;
  const Pack r4 = r2 * r2;
  const Pack low = (r + 1.0) + r2 * (r * (1.0 / 6) + 0.5);
  const Pack middle = (r * (1.0 / 120) + 1.0 / 24) + r2 * (r * (1.0 / 5040) + 1.0 / 720);
  const Pack high =
      (r * (1.0 / 362880) + 1.0 / 40320) + r2 * (r * (1.0 / 39916800) + 1.0 / 3628800);
  const Pack series = low + r4 * (middle + r4 * high);
  const Pack::Bits scaled =
      reinterpret_cast<Pack::Bits>(series.v) + (reinterpret_cast<Pack::Bits>(shifted.v) << 52);
  return {reinterpret_cast<Pack::Doubles>(scaled)};
}

// log(x) for positive, finite, normal x, to a relative 1e-14.
LATENTBLOCKS_INLINE Pack log(const Pack& x) {
  // x = m 2^e with m between sqrt(1/2) and sqrt(2); then log m = 2 atanh((m - 1) / (m + 1)).
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcdULL;
  constexpr std::uint64_t kOne = 0x3ff0000000000000ULL;
  const Pack::Bits bits = reinterpret_cast<Pack::Bits>(x.v) + (kOne - kRootHalf);
  const Pack m{reinterpret_cast<Pack::Doubles>((bits & 0x000fffffffffffffULL) + kRootHalf)};
  const Pack e{reinterpret_cast<Pack::Doubles>((bits >> 52) | 0x4330000000000000ULL) -
               (0x1p52 + 1023)};
  const Pack s = (m - 1.0) / (m + 1.0);
  const Pack z = s * s;
  const Pack z2 = z * z;
  const Pack z4 = z2 * z2;
  const Pack low = (z * (2.0 / 3) + 2.0) + z2 * (z * (2.0 / 7) + 2.0 / 5);
  const Pack high = (z * (2.0 / 11) + 2.0 / 9) + z2 * (z * (2.0 / 15) + 2.0 / 13);
  return e * 0.6931471805599453 + s * (low + z4 * (high + z4 * (2.0 / 17)));
}

// log(1 + x), to an absolute 1e-14. It lets one formula serve for packs and for doubles.
LATENTBLOCKS_INLINE Pack log1p(const Pack& x) { return log(x + 1.0); }

}  // namespace latentblocks
