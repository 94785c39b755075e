#include "zipdlbm/count_law.h"

#include <array>

namespace latentblocks::zipdlbm {

double CountLaw::constant(const Histogram& counts) const {
  const double r = dispersion_;
  double sum = 0;
  for (const auto& [x, cells] : counts) {
    const double spread = std::isinf(r) ? 0 : std::lgamma(x + r) - std::lgamma(r) - x * std::log(r);
    sum += cells * (spread - std::lgamma(x + 1));
  }
  return sum;
}

void add_counts(const SparsePeriod& period, Histogram& histogram) {
  std::array<double, 256> small{};
  for (const double x : period.side[kRows].positive.count) {
    (x < small.size() ? small[static_cast<int>(x)] : histogram[x]) += 1;
  }
  for (std::size_t x = 1; x < small.size(); ++x) {
    if (small[x] > 0) histogram[static_cast<double>(x)] += small[x];
  }
}

}  // namespace latentblocks::zipdlbm
