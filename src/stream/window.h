// One step of a stream: the oldest period may freeze, new or changed periods are fitted, clusters
// may be born, and the networks are trained. Every sweep is the batch engine's.
#pragma once

#include <optional>
#include <vector>

#include "core/search_types.h"
#include "stream/births.h"
#include "stream/series.h"
#include "zipdlbm/engine.h"

namespace latentblocks::stream {

struct Window {
  std::optional<zipdlbm::State> state;  // None before the first step.
  zipdlbm::Past past;
  BySeries<Series> series;
  std::vector<double> misfits;  // See fit_new_period().
  double unsplit = 0;           // The discounted share of the steps with Growth::left_unsplit.
  int birth_pause = 0;          // The steps to come in which no birth is tried.
};

struct Settings {
  zipdlbm::Model model;
  SearchOptions search;
  double tolerance = 1e-6;
  Dynamics dynamics;
};

struct Step {
  int unchanged = 0;         // The state still fits so many of the first periods.
  bool freeze = false;       // Whether the first period, which must be one of those, leaves.
  Clusters settled{0, 0};    // The highest cluster numbers, from 1, in frozen periods.
  std::vector<double> time;  // Of each period that stays, and then of the next to come.
};

struct StepResult {
  std::vector<Visit> visits;  // Of the search, in the first step.
  std::vector<Birth> births;
  double frozen_elbo = 0;  // The bound of the period that left, given those before it.
  std::vector<double> trace;
  bool converged = false;
  BySeries<Matrix> forecast;  // For the next period.
};

// `periods` includes the one that leaves. The first step takes a single period.
StepResult take_step(Window& window, const std::vector<SparsePeriod>& periods, const Step& step,
                     const Settings& settings, const Random& random, const RunContext& context);

}  // namespace latentblocks::stream
