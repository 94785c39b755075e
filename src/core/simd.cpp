#include "core/simd.h"

#include <atomic>

namespace latentblocks {
namespace {

std::atomic<bool> avx2_allowed{true};

}  // namespace

bool avx2_enabled() {
#if defined(LATENTBLOCKS_AVX2)
  static const bool supported = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  return supported && avx2_allowed.load(std::memory_order_relaxed);
#else
  return false;
#endif
}

void allow_avx2(bool allowed) { avx2_allowed = allowed; }

}  // namespace latentblocks
