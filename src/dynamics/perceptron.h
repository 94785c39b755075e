// Setting up and evaluating a Perceptron, which needs no gradients and so no LibTorch.
#pragma once

#include <cstddef>
#include <vector>

#include "core/random.h"
#include "dynamics/shares.h"
#include "dynamics/training.h"

namespace latentblocks {

std::size_t count_weights(const std::vector<int>& widths);

// Whether it has so many inputs and outputs, a hidden layer, and the finite weights that they need.
bool is_whole(const Perceptron& network, std::size_t n_inputs, std::size_t n_outputs);

// A network whose output is zero. The weights of a hidden unit have a norm of about 1, or of
// `first_norm` in the first layer.
Perceptron random_perceptron(const std::vector<int>& widths, double first_norm, Random& random);

// The same, for a field whose last input is a clock in [-1, 1]. The first layer's units switch at
// times spread evenly over it, some slowly and some within one of `n_steps` steps.
Perceptron initial_field(const std::vector<int>& widths, int n_steps, Random& random);

// The last hidden layer, then a column of ones for the bias; one row for each row of `input`.
RowMatrix hidden_features(const Perceptron& network, const RowMatrix& input);

// The output layer, which multiplies hidden_features().
Eigen::Map<RowMatrix> output_layer(Perceptron& network);

RowMatrix evaluate(const Perceptron& network, const RowMatrix& input);

}  // namespace latentblocks
