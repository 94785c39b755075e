// The networks that follow one of a stream's three series: row shares, column shares or sparsity.
// A neural ODE does so while the window fills, and an LSTM once a period has frozen.
#pragma once

#include <optional>
#include <vector>

#include "core/random.h"
#include "dynamics/lstm.h"
#include "dynamics/ode.h"

namespace latentblocks::stream {

// Counts are periods x parts: cluster sizes, or excess zeros and other cells. A period without data
// has zeros.
struct Series {
  Matrix frozen;  // The latest frozen periods that had data.
  Matrix open;    // The window.
  std::optional<OdeNetwork> ode;
  std::optional<LstmNetwork> lstm;
};

// Moves the window's first period to the frozen ones.
void freeze_first(Series& series);

// Trains the series' network on `open`, whose periods lie at `time`, and returns its shares for
// them.
Matrix train(Series& series, const std::vector<double>& time, const LstmOptions& options,
             Random& random, const RunContext& context);

// The shares at each `future_time`. Without a network, those of the latest period with data.
Matrix forecast(const Series& series, const std::vector<double>& future_time);

// Each period's `own` shares, shrunk toward the network's by the part of their difference that
// sampling explains (the James-Stein rule). So the network smooths, but cannot hide a jump.
Matrix shrink_toward(const Matrix& own, const Matrix& network, const Matrix& counts);

}  // namespace latentblocks::stream
