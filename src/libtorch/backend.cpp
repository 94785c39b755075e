// The only code that includes LibTorch, whose headers are slow to compile. It is built as a shared
// object of its own, which R loads when a network is first trained.
#include "dynamics/backend.h"

#include <ATen/Parallel.h>
#include <torch/optim/adam.h>
#include <torch/optim/lbfgs.h>
#include <torch/optim/sgd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <mutex>
#include <new>
#include <string>
#include <vector>

namespace {

using torch::Tensor;

struct Stopped {};

void check(const LatentblocksCall& call) {
  if (call.should_stop(call.caller) != 0) throw Stopped{};
}

int fail(LatentblocksCall& call, const char* cause) {
  if (std::strstr(cause, "DefaultCPUAllocator") != nullptr) return kLatentblocksNoMemory;
  const std::size_t length = std::min(std::strlen(cause), sizeof call.message - 1);
  *std::copy_n(cause, length, call.message) = '\0';
  return kLatentblocksFailed;
}

// No exception may leave. LibTorch's errors lose their backtrace, which no R user can act on.
template <typename Work>
int status_of(LatentblocksCall& call, const Work& work) {
  try {
    work();
    return kLatentblocksDone;
  } catch (const Stopped&) {
    return kLatentblocksStopped;
  } catch (const std::bad_alloc&) {
    return kLatentblocksNoMemory;
  } catch (const c10::Error& error) {
    return fail(call, error.what_without_backtrace());
  } catch (const std::exception& error) {
    return fail(call, error.what());
  }
}

// Each thread must take up the setting of start(). In a forked child the first to do so rebuilds
// LibTorch's pool, and another that came in meanwhile would find none.
void take_up_thread_setting() {
  static std::mutex mutex;
  const std::lock_guard<std::mutex> lock(mutex);
  at::init_num_threads();
}

Tensor to_tensor(const double* values, at::IntArrayRef shape) {
  Tensor tensor = torch::empty(shape, torch::kDouble);
  std::copy_n(values, tensor.numel(), tensor.data_ptr<double>());
  return tensor;
}

// All weights are one tensor, so that an optimiser's step costs the same for any depth.
Tensor to_parameter(const double* weights, int n_weights) {
  return to_tensor(weights, {n_weights}).requires_grad_(true);
}

void store(const Tensor& parameter, double* weights) {
  std::copy_n(parameter.data_ptr<double>(), parameter.numel(), weights);
}

Tensor cross_entropy(const Tensor& counts, const Tensor& logits) {
  return -(counts * torch::log_softmax(logits, -1)).sum();
}

// The loss of a shooting as a function of the weights, which remembers its best argument.
class FieldObjective {
 public:
  FieldObjective(const LatentblocksField& field, const LatentblocksShooting& shooting)
      : widths_(field.widths, field.widths + field.n_widths),
        best_weights_(field.weights),
        goal_(shooting.goal),
        scale_(shooting.scale),
        weights_(to_parameter(field.weights, field.n_weights)) {
    const std::int64_t n_parts = widths_.back();
    const auto by_step = [&](const double* values, std::int64_t width) {
      return to_tensor(values, {shooting.n_steps, shooting.n_segments, width});
    };
    start_ = to_tensor(shooting.start, {shooting.n_segments, n_parts});
    drivers_ = by_step(shooting.drivers, widths_.front() - n_parts);
    gain_ = by_step(shooting.gain, n_parts).unbind();
    counts_ = by_step(shooting.counts, n_parts);
    centre_ = to_tensor(shooting.centre, {shooting.n_segments, n_parts});
    spread_ = to_tensor(shooting.spread, {n_parts});
    if (shooting.decay != nullptr) decay_ = to_tensor(shooting.decay, {field.n_weights});
  }

  std::vector<Tensor> parameters() const { return {weights_}; }
  int n_evaluations() const { return n_evaluations_; }
  bool finished() const { return diverged_ || best_ <= 0; }

  // The loss at the current weights, with its gradient left in them.
  Tensor evaluate() {
    weights_.mutable_grad().reset();
    const Tensor logits = torch::addcmul(centre_, spread_, solve());
    Tensor loss = (cross_entropy(counts_, logits) - goal_) / scale_;
    if (decay_.defined()) loss = loss + torch::dot(decay_ * weights_, weights_);
    loss.backward();
    ++n_evaluations_;
    const double value = loss.item<double>();
    if (!std::isfinite(value)) {
      diverged_ = true;
    } else if (value < best_) {
      best_ = value;
      store(weights_, best_weights_);
    }
    return loss.detach();
  }

 private:
  // The state's matrix, the drivers' matrix and the bias of the first layer, then the matrix and
  // the bias of each other layer.
  std::vector<Tensor> layers() const {
    std::vector<std::int64_t> n_rows{widths_.back(), widths_.front() - widths_.back(), 1};
    std::vector<std::int64_t> n_cols(3, widths_[1]);
    for (std::size_t layer = 2; layer < widths_.size(); ++layer) {
      n_rows.insert(n_rows.end(), {widths_[layer - 1], 1});
      n_cols.insert(n_cols.end(), 2, widths_[layer]);
    }
    std::vector<std::int64_t> sizes(n_rows.size());
    std::transform(n_rows.begin(), n_rows.end(), n_cols.begin(), sizes.begin(),
                   std::multiplies<>());
    std::vector<Tensor> parts = weights_.split_with_sizes(sizes);
    for (std::size_t i = 0; i < parts.size(); ++i) parts[i] = parts[i].view({n_rows[i], n_cols[i]});
    return parts;
  }

  // The state after each step: steps x segments x K.
  Tensor solve() const {
    const std::vector<Tensor> parts = layers();
    const std::vector<Tensor> drive = (torch::matmul(drivers_, parts[1]) + parts[2]).unbind();
    std::vector<Tensor> states;
    states.reserve(gain_.size());
    Tensor state = start_;
    for (std::size_t step = 0; step < gain_.size(); ++step) {
      Tensor signal = torch::addmm(drive[step], state, parts[0]);
      for (std::size_t i = 3; i < parts.size(); i += 2) {
        signal = torch::addmm(parts[i + 1], torch::tanh(signal), parts[i]);
      }
      state = torch::addcmul(state, gain_[step], signal);
      states.push_back(state);
    }
    return torch::stack(states);
  }

  std::vector<std::int64_t> widths_;
  double* best_weights_;
  double goal_, scale_;
  Tensor weights_, start_, drivers_;
  std::vector<Tensor> gain_;
  Tensor counts_, centre_, spread_, decay_;
  double best_ = std::numeric_limits<double>::infinity();
  bool diverged_ = false;
  int n_evaluations_ = 0;
};

// `input` is steps x series x 1, `cues` is steps x series x cues, and the result steps x series.
Tensor recurrent_output(const Tensor& weights, std::int64_t hidden, const Tensor& input,
                        const Tensor& cues) {
  const std::int64_t gates = 4 * hidden;
  const std::int64_t n_cues = cues.size(2);
  const std::vector<Tensor> parts =
      weights.split_with_sizes({gates, gates * hidden, gates, hidden, gates * n_cues, n_cues});
  const Tensor rest = torch::zeros({1, input.size(1), hidden}, torch::kDouble);
  const std::vector<Tensor> layer{
      torch::cat({parts[0].view({gates, 1}), parts[4].view({gates, n_cues})}, 1),
      parts[1].view({gates, hidden}), parts[2], torch::zeros({gates}, torch::kDouble)};
  const Tensor memory = std::get<0>(torch::lstm(
      torch::cat({input, cues}, 2), {rest, rest}, layer, /*has_biases=*/true, /*num_layers=*/1,
      /*dropout=*/0.0, /*train=*/true, /*bidirectional=*/false, /*batch_first=*/false));
  return torch::matmul(memory, parts[3]) + torch::matmul(cues, parts[5]);
}

int start(LatentblocksCall* call) {
  return status_of(*call, [] { at::set_num_threads(1); });
}

int train_field_adam(LatentblocksCall* call, const LatentblocksField* field,
                     const LatentblocksShooting* shooting, int n_steps, double learning_rate) {
  return status_of(*call, [&] {
    take_up_thread_setting();
    FieldObjective objective(*field, *shooting);
    torch::optim::Adam optimiser(objective.parameters(), torch::optim::AdamOptions(learning_rate));
    while (objective.n_evaluations() < n_steps && !objective.finished()) {
      check(*call);
      objective.evaluate();
      optimiser.step();
    }
  });
}

int train_field_lbfgs(LatentblocksCall* call, const LatentblocksField* field,
                      const LatentblocksShooting* shooting, int n_evaluations) {
  // LibTorch offers no way out of a line search but an exception.
  struct Finished {};
  return status_of(*call, [&] {
    take_up_thread_setting();
    FieldObjective objective(*field, *shooting);
    torch::optim::LBFGS optimiser(objective.parameters(),
                                  torch::optim::LBFGSOptions(1)
                                      .max_iter(n_evaluations)
                                      .history_size(20)
                                      .tolerance_grad(1e-12)
                                      .tolerance_change(1e-14)
                                      .line_search_fn(std::string("strong_wolfe")));
    try {
      optimiser.step([&] {
        check(*call);
        Tensor value = objective.evaluate();
        if (objective.finished() || objective.n_evaluations() >= n_evaluations) throw Finished{};
        return value;
      });
    } catch (const Finished&) {
      return;
    }
  });
}

int train_recurrent(LatentblocksCall* call, const LatentblocksRecurrent* network,
                    const LatentblocksSequences* sequences, int n_steps, double learning_rate) {
  return status_of(*call, [&] {
    take_up_thread_setting();
    const std::int64_t length = sequences->n_steps;
    const std::int64_t n_series = sequences->n_series;
    const Tensor input = to_tensor(sequences->input, {length, n_series, 1});
    const Tensor cues = to_tensor(sequences->cues, {length, n_series, network->n_cues});
    const Tensor baseline = to_tensor(sequences->baseline, {length, n_series});
    const Tensor counts = to_tensor(sequences->counts, {length, n_series});
    const Tensor spread = to_tensor(sequences->spread, {n_series});
    const Tensor weights = to_parameter(network->weights, network->n_weights);
    torch::optim::SGD optimiser(std::vector<Tensor>{weights},
                                torch::optim::SGDOptions(learning_rate));
    for (int step = 0; step < n_steps; ++step) {
      check(*call);
      weights.mutable_grad().reset();
      const Tensor output = recurrent_output(weights, network->hidden, input, cues);
      cross_entropy(counts, torch::addcmul(baseline, spread, output)).backward();
      const double norm = weights.grad().norm().item<double>();
      if (!std::isfinite(norm)) break;
      if (norm > 1) weights.mutable_grad().div_(norm);
      optimiser.step();
    }
    store(weights, network->weights);
  });
}

}  // namespace

const LatentblocksBackend* latentblocks_backend() {
  static const LatentblocksBackend backend{start, train_field_adam, train_field_lbfgs,
                                           train_recurrent};
  return &backend;
}
