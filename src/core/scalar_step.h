// One safe step uphill in a single parameter.
#pragma once

#include <algorithm>
#include <cmath>

namespace latentblocks {

struct Parabola {
  double value;
  double slope;
  double curvature;
};

// By central differences. `f` must be smooth on a scale of 0.01 or more.
template <class Function>
Parabola parabola_at(const Function& f, double x) {
  constexpr double kStep = 0.01;
  const double value = f(x);
  const double up = f(x + kStep);
  const double down = f(x - kStep);
  return {value, (up - down) / (2 * kStep), (up - 2 * value + down) / (kStep * kStep)};
}

// A Newton step of at most 1 within [low, high], shortened until f rises.
template <class Function>
double step_uphill(const Function& f, double x, double low, double high) {
  const Parabola at = parabola_at(f, x);
  const double newton = at.curvature < 0 ? -at.slope / at.curvature : (at.slope > 0 ? 1 : -1);
  double step = std::clamp(x + std::clamp(newton, -1.0, 1.0), low, high) - x;
  for (int attempt = 0; attempt < 3 && std::abs(step) > 1e-6; ++attempt, step /= 4) {
    if (f(x + step) > at.value) return x + step;
  }
  return x;
}

}  // namespace latentblocks
