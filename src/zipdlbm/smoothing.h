// The last stage of a fit: splines or neural ODEs take over the shares and the sparsity.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/random.h"
#include "dynamics/feedback_fit.h"
#include "dynamics/ode.h"
#include "zipdlbm/engine.h"

namespace latentblocks::zipdlbm {

// The series are numbered as the sides are, and then the sparsity.
inline constexpr int kSparsity = 2;
template <class T>
using BySeries = std::array<T, 3>;

// Periods x parts: the expected numbers of labels that were drawn from each cluster's share, or of
// excess zeros and other cells. The part of the bound that a series' shares enter is
// sum(counts * log(shares)).
Matrix series_counts(const Engine& engine, const State& state, int series);

// The same with zeros for a period without counts, which says nothing of the future.
Matrix informative_counts(const Engine& engine, const State& state, int series);

struct SmoothingPlan {
  std::vector<double> time;        // The position of each period.
  std::optional<OdeOptions> odes;  // Without them, the splines give the shares.
  double season = 0;               // Its length in time, or 0.
  int max_sweeps = 0;
  BySide<bool> held{false, false};  // The posteriors of a held side stay as they are.
};

// A series that cannot vary, such as the share of a single cluster, has no spline and no network.
struct Smoothed {
  BySeries<std::optional<SplineEnd>> splines;
  BySeries<std::optional<OdeNetwork>> networks;
  std::optional<Feedback> feedback;  // Of the series that have networks, in order.
  std::vector<double> trace;         // The bound after each sweep under the smooth shares.
  bool converged = false;
};

// Smooths the series of a converged state, in turn with sweeps that hold them fixed.
Smoothed smooth(const Engine& engine, State& state, const SmoothingPlan& plan,
                const Random& random);

}  // namespace latentblocks::zipdlbm
