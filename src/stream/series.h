// What follows a stream's three series: the row shares, the column shares and the sparsity. A
// neural ODE does so while the window fills, and an LSTM once a period has frozen. Or a spline
// does.
#pragma once

#include <optional>
#include <vector>

#include "core/random.h"
#include "dynamics/lstm.h"
#include "dynamics/ode.h"
#include "zipdlbm/smoothing.h"

namespace latentblocks::stream {

using zipdlbm::BySeries;
using zipdlbm::kSparsity;

// Counts are periods x parts: cluster sizes, or excess zeros and other cells. A period without data
// has zeros.
struct Series {
  Matrix frozen;  // The latest frozen periods.
  Matrix open;    // The window.
  std::optional<OdeNetwork> ode;
  std::optional<LstmNetwork> lstm;
};

struct Dynamics {
  // Under kSpline, a series that has an LSTM goes on with it, and does not train it.
  enum Kind { kFree, kSpline, kNeural } kind = kNeural;
  int season = 1;  // In periods. 1 is no season.
  LstmOptions lstm;
};

// The counts of the window, and of the latest frozen periods that had data.
Matrix recent_counts(const Series& series);

// Moves the window's first period to the frozen ones.
void freeze_first(Series& series, int season);

// Trains the network of series `k` on its window, whose periods lie at `time`, and returns its
// shares for them. It only reads the counts of the others, so all may be trained at once.
Matrix follow(BySeries<Series>& all, int k, const std::vector<double>& time,
              const Dynamics& dynamics, Random& random, const RunContext& context);

// The shares at each `future_time`. Under kFree, those of the latest period with data.
Matrix forecast(const BySeries<Series>& all, int k, const std::vector<double>& future_time,
                const Dynamics& dynamics);

// Each period's `own` shares, shrunk toward the network's by the part of their difference that
// sampling explains (the James-Stein rule). So the network smooths, but cannot hide a jump.
Matrix shrink_toward(const Matrix& own, const Matrix& network, const Matrix& counts);

}  // namespace latentblocks::stream
