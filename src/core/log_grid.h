// An even grid in the logarithm: the one way in which effects and rates are binned.
#pragma once

#include <cmath>

namespace latentblocks {

// Knot k stands for the value exp(k step). Every `x` must be positive and finite.
struct LogGrid {
  double step;

  double log_value(double knot) const { return knot * step; }
  double value(double knot) const { return std::exp(log_value(knot)); }

  int below(double x) const { return static_cast<int>(std::floor(position(x))); }
  int nearest(double x) const { return static_cast<int>(std::nearbyint(position(x))); }
  int above(double x) const { return static_cast<int>(std::ceil(position(x))); }

 private:
  double position(double x) const { return std::log(x) / step; }
};

}  // namespace latentblocks
