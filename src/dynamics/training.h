// The door to LibTorch. Only standard types cross it, so that one file alone pays for compiling
// LibTorch's headers. Arrays are row-major. Every function may run on several threads at once.
#pragma once

#include <functional>
#include <vector>

namespace latentblocks {

// Called before each training step; it throws to abandon the training.
using StepCheck = std::function<void()>;

// A feed-forward network with tanh hidden layers and a linear output layer.
struct Perceptron {
  std::vector<int> widths;      // inputs, each hidden layer, outputs
  std::vector<double> weights;  // for each layer, (inputs + 1) x outputs: the last row is the bias
};

// Stretches of one series, solved side by side with Euler steps z += gain * f(z, clock). After
// each step the shares are softmax(centre + spread * z). A short stretch is padded with zeros.
struct Shooting {
  int n_steps = 0;
  int n_segments = 0;
  std::vector<double> start;   // segments x K
  std::vector<double> clock;   // steps x segments
  std::vector<double> gain;    // steps x segments x K
  std::vector<double> counts;  // steps x segments x K, as seen at the end of each step
  std::vector<double> centre;  // K
  std::vector<double> spread;  // K
};

// The loss is (-sum(counts * log(shares)) - goal) / scale, and training stops if it reaches zero.
struct ShootingLoss {
  double goal = 0;
  double scale = 1;
};

// Both leave `field` at the weights with the lowest finite loss that they met.
void train_field_adam(Perceptron& field, const Shooting& shooting, const ShootingLoss& loss,
                      int n_steps, double learning_rate, const StepCheck& check);
void train_field_lbfgs(Perceptron& field, const Shooting& shooting, const ShootingLoss& loss,
                       int n_evaluations, const StepCheck& check);

// One LSTM layer of `hidden` units with one input, and a linear read-out. The weights are those
// of the input (4 hidden), the recurrence (4 hidden x hidden), the bias (4 hidden) and the
// read-out (hidden); the gates come in the order input, forget, cell, output.
struct Recurrent {
  int hidden = 0;
  std::vector<double> weights;
};

// K series that go through one network side by side. Having read the input of a step, it
// forecasts the shares softmax(baseline + spread * output).
struct Sequences {
  int n_steps = 0;
  std::vector<double> input;     // steps x K
  std::vector<double> baseline;  // steps x K
  std::vector<double> counts;    // steps x K, the outcome of each forecast
  std::vector<double> spread;    // K
};

// Gradient descent on -sum(counts * log(shares)), with the gradient cut to a norm of at most 1.
// It stops at the last finite weights.
void train_recurrent(Recurrent& network, const Sequences& sequences, int n_steps,
                     double learning_rate, const StepCheck& check);

// The network's outputs for `input`; both are steps x n_series.
std::vector<double> run_recurrent(const Recurrent& network, const std::vector<double>& input,
                                  int n_series);

}  // namespace latentblocks
