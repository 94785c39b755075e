#include "dynamics/perceptron.h"

#include <algorithm>
#include <cmath>

namespace latentblocks {
namespace {

RowMatrix with_ones(const RowMatrix& values) {
  RowMatrix extended(values.rows(), values.cols() + 1);
  extended << values, RowMatrix::Ones(values.rows(), 1);
  return extended;
}

// `Layer` is RowMatrix or const RowMatrix, as `network` is.
template <typename Layer, typename Network>
Eigen::Map<Layer> last_layer(Network& network) {
  const Index n_rows = network.widths[network.widths.size() - 2] + 1;
  const Index n_cols = network.widths.back();
  return {&network.weights[network.weights.size() - n_rows * n_cols], n_rows, n_cols};
}

}  // namespace

std::size_t count_weights(const std::vector<int>& widths) {
  std::size_t count = 0;
  for (std::size_t layer = 1; layer < widths.size(); ++layer) {
    count += (static_cast<std::size_t>(widths[layer - 1]) + 1) * widths[layer];
  }
  return count;
}

bool is_whole(const Perceptron& network, std::size_t n_inputs, std::size_t n_outputs) {
  const std::vector<int>& widths = network.widths;
  return widths.size() >= 3 && *std::min_element(widths.begin(), widths.end()) >= 1 &&
         static_cast<std::size_t>(widths.front()) == n_inputs &&
         static_cast<std::size_t>(widths.back()) == n_outputs &&
         has_numbers(network.weights, count_weights(widths));
}

Perceptron random_perceptron(const std::vector<int>& widths, double first_norm, Random& random) {
  Perceptron field{widths, std::vector<double>(count_weights(widths), 0.0)};
  double* next = field.weights.data();
  for (std::size_t layer = 1; layer + 1 < widths.size(); ++layer) {
    Eigen::Map<RowMatrix> weights(next, widths[layer - 1] + 1, widths[layer]);
    const double deviation = (layer == 1 ? first_norm : 1.0) / std::sqrt(widths[layer - 1]);
    std::generate_n(next, weights.size(), [&] { return deviation * random.normal(); });
    next += weights.size();
  }
  return field;
}

Perceptron initial_field(const std::vector<int>& widths, int n_steps, Random& random) {
  // The state starts with little say: strong feedback would amplify every error of a solution.
  Perceptron field = random_perceptron(widths, 0.05, random);
  const int n_units = widths[1];
  Eigen::Map<RowMatrix> first(field.weights.data(), widths[0] + 1, n_units);
  for (int unit = 0; unit < n_units; ++unit) {
    const double slope = std::min(n_steps, n_units) * 0.7 * (0.5 + random.uniform());
    const double switch_time = (2.0 * unit + 1) / n_units - 1;
    first(widths[0] - 1, unit) = slope;
    first(widths[0], unit) = -slope * switch_time;
  }
  return field;
}

RowMatrix hidden_features(const Perceptron& network, const RowMatrix& input) {
  RowMatrix signal = with_ones(input);
  const double* next = network.weights.data();
  for (std::size_t layer = 1; layer + 1 < network.widths.size(); ++layer) {
    const Eigen::Map<const RowMatrix> weights(next, signal.cols(), network.widths[layer]);
    signal = with_ones((signal * weights).array().tanh());
    next += weights.size();
  }
  return signal;
}

Eigen::Map<RowMatrix> output_layer(Perceptron& network) { return last_layer<RowMatrix>(network); }

RowMatrix evaluate(const Perceptron& network, const RowMatrix& input) {
  return hidden_features(network, input) * last_layer<const RowMatrix>(network);
}

}  // namespace latentblocks
