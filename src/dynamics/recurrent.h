// Evaluating a Recurrent network, which needs no gradients and so no LibTorch.
#pragma once

#include <cstddef>

#include "dynamics/shares.h"
#include "dynamics/training.h"

namespace latentblocks {

std::size_t count_recurrent_weights(int hidden, int n_cues);

// What a network remembers of several series that it reads side by side.
class RecurrentState {
 public:
  // The network must be whole, and outlive this.
  RecurrentState(const Recurrent& network, Index n_series);

  // Reads one step and gives an output for each series. `cues` is series x cues.
  Row read(const Row& input, const RowMatrix& cues);

 private:
  const Recurrent& network_;
  RowMatrix memory_, cell_;  // series x hidden
};

}  // namespace latentblocks
