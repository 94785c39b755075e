#include "dynamics/recurrent.h"

namespace latentblocks {

std::size_t count_recurrent_weights(int hidden, int n_cues) {
  const auto units = static_cast<std::size_t>(hidden);
  return (4 * units + 9) * units + (4 * units + 1) * static_cast<std::size_t>(n_cues);
}

RecurrentState::RecurrentState(const Recurrent& network, Index n_series)
    : network_(network), memory_(RowMatrix::Zero(n_series, network.hidden)), cell_(memory_) {}

Row RecurrentState::read(const Row& input, const RowMatrix& cues) {
  const Index hidden = network_.hidden;
  const double* next = network_.weights.data();
  const auto take = [&next](Index n_rows, Index n_cols) {
    next += n_rows * n_cols;
    return Eigen::Map<const RowMatrix>(next - n_rows * n_cols, n_rows, n_cols);
  };
  RowMatrix gates = input.transpose() * take(1, 4 * hidden);
  gates += memory_ * take(4 * hidden, hidden).transpose();
  gates.rowwise() += take(1, 4 * hidden).row(0);
  const auto read_out = take(hidden, 1);
  gates += cues * take(4 * hidden, network_.n_cues).transpose();

  const auto gate = [&](Index k) { return gates.middleCols(k * hidden, hidden).array(); };
  const auto opening = [&](Index k) { return 0.5 + 0.5 * (0.5 * gate(k)).tanh(); };
  cell_ = opening(1) * cell_.array() + opening(0) * gate(2).tanh();
  memory_ = opening(3) * cell_.array().tanh();
  return (memory_ * read_out + cues * take(network_.n_cues, 1)).transpose();
}

}  // namespace latentblocks
