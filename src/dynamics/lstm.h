// Forecasts of shares from their recent past, by an LSTM that keeps learning as periods arrive.
//
// The network reads each part's standardised surprises and cues (see cues.h), and forecasts its
// next surprise. Untrained, it forecasts none, and so is the moving average. All parts share its
// weights, so their number may change from one call to the next.
#pragma once

#include "core/linear_algebra.h"
#include "core/random.h"
#include "core/run_context.h"
#include "dynamics/cues.h"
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

// A series as the network reads it. Shares are positive, and each row sums to 1.
class LstmSeries {
 public:
  // The network reads the periods at `read`, which increase and end with the latest. One without
  // counts is passed over. The cues rest on all of `recent`.
  LstmSeries(const RecentSeries& recent, std::vector<Index> read);

  // Raises the likelihood of each period's counts under the forecast from the periods before it.
  void train(LstmNetwork& network, const LstmOptions& options, const RunContext& context) const;

  // Those forecasts, a row for each period read. The first, which has no past, gets its own shares.
  Matrix fitted(const LstmNetwork& network) const;

  // The shares of the next `horizon` periods, one row each.
  Matrix forecast(const LstmNetwork& network, int horizon) const;

 private:
  RowMatrix standard_cues(Index t, const Row& level) const;

  std::vector<Index> read_;
  Cues source_;
  RowMatrix counts_;
  RowMatrix level_;     // after each period
  RowMatrix surprise_;  // in units of the spread
  Row spread_;
  std::vector<RowMatrix> cues_;  // for the period after each, likewise
};

}  // namespace latentblocks
