// Training the networks, which is all that LibTorch does. A trained network is evaluated without
// it, so that a stored fit forecasts anywhere. Arrays are row-major.
#pragma once

#include <vector>

#include "core/run_context.h"
#include "dynamics/backend.h"

namespace latentblocks {

// Call it once, before any training, which otherwise throws. It keeps LibTorch to one thread: the
// networks are tiny, and a forked child would hang on a thread pool of its parent.
void use_backend(const LatentblocksBackend* backend);
bool has_backend();

// A feed-forward network with tanh hidden layers and a linear output layer.
struct Perceptron {
  std::vector<int> widths;      // inputs, each hidden layer, outputs
  std::vector<double> weights;  // for each layer, (inputs + 1) x outputs: the last row is the bias
};

// Stretches of one series, solved side by side with Euler steps z += gain * f(z, drivers). After
// each step the shares are softmax(centre + spread * z). A short stretch is padded with zeros.
struct Shooting {
  int n_steps = 0;
  int n_segments = 0;
  std::vector<double> start;    // segments x K
  std::vector<double> drivers;  // steps x segments x the inputs of f after the first K
  std::vector<double> gain;     // steps x segments x K
  std::vector<double> counts;   // steps x segments x K, as seen at the end of each step
  std::vector<double> centre;   // segments x K
  std::vector<double> spread;   // K
};

// The loss is (-sum(counts * log(shares)) - goal) / scale + sum(decay * weights^2), and training
// stops if it reaches zero.
struct ShootingLoss {
  double goal = 0;
  double scale = 1;
  std::vector<double> decay;  // One for each weight, or none.
};

// Both leave `field` at the weights with the lowest finite loss that they met.
void train_field_adam(Perceptron& field, const Shooting& shooting, const ShootingLoss& loss,
                      int n_steps, double learning_rate, const RunContext& context);
void train_field_lbfgs(Perceptron& field, const Shooting& shooting, const ShootingLoss& loss,
                       int n_evaluations, const RunContext& context);

// One LSTM layer of `hidden` units, and a linear read-out of its memory and of the cues. The
// weights are those of the input (4 hidden), the recurrence (4 hidden x hidden), the bias
// (4 hidden) and the memory's read-out (hidden), and then of the cues in the gates (4 hidden x
// n_cues) and in the read-out (n_cues). The gates come in the order input, forget, cell, output.
struct Recurrent {
  int hidden = 0;
  int n_cues = 0;
  std::vector<double> weights;
};

// K series that go through one network side by side. Having read the input and the cues of a step,
// it forecasts the shares softmax(baseline + spread * output).
struct Sequences {
  int n_steps = 0;
  std::vector<double> input;     // steps x K
  std::vector<double> cues;      // steps x K x n_cues
  std::vector<double> baseline;  // steps x K
  std::vector<double> counts;    // steps x K, the outcome of each forecast
  std::vector<double> spread;    // K
};

// Gradient descent on -sum(counts * log(shares)), with the gradient cut to a norm of at most 1.
// It stops at the last finite weights.
void train_recurrent(Recurrent& network, const Sequences& sequences, int n_steps,
                     double learning_rate, const RunContext& context);

}  // namespace latentblocks
