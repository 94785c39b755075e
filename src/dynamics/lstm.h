// Forecasts of shares from their recent past, by an LSTM that keeps learning as periods arrive.
//
// Each cluster's log share is followed by an exponentially weighted level. The network reads the
// standardised surprises (log share less level) and forecasts the next one. All clusters share its
// weights, so their number may change from one call to the next.
#pragma once

#include "core/linear_algebra.h"
#include "core/random.h"
#include "core/run_context.h"
#include "dynamics/training.h"

namespace latentblocks {

struct LstmOptions {
  int hidden = 16;
  int steps = 3;  // of gradient descent, for each call of train_lstm()
  double learning_rate = 0.1;
};

// The weights are the whole state: the optimiser keeps no moments.
using LstmNetwork = Recurrent;

LstmNetwork make_lstm(const LstmOptions& options, Random& random);

// Whether it has the weights that its size calls for, all finite.
bool is_whole(const LstmNetwork& network);

// In all of these, `counts` is periods x K: the expected counts of the latest periods, oldest
// first. A period without counts is passed over. Shares are positive, and each row sums to 1.

// Raises the likelihood of each period's counts under the forecast from the periods before it.
void train_lstm(LstmNetwork& network, const Matrix& counts, const LstmOptions& options,
                const RunContext& context);

// Those forecasts, periods x K. The first period, which has no past, gets its own shares.
Matrix fitted_lstm(const LstmNetwork& network, const Matrix& counts);

// The shares of the next `horizon` periods, horizon x K.
Matrix forecast_lstm(const LstmNetwork& network, const Matrix& counts, int horizon);

}  // namespace latentblocks
