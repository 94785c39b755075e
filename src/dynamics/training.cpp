#include "dynamics/training.h"

#include <atomic>
#include <future>
#include <new>
#include <stdexcept>
#include <string>

namespace latentblocks {
namespace {

std::atomic<const LatentblocksBackend*> loaded_backend{nullptr};

const LatentblocksBackend& backend() {
  if (!has_backend()) throw std::logic_error("LibTorch has not been loaded");
  return *loaded_backend;
}

// Calls a function of the back end, and turns its status into an exception.
template <typename Function, typename... Arguments>
void call_backend(Function function, RunContext context, Arguments... arguments) {
  const auto should_stop = [](void* caller) {
    return static_cast<int>(static_cast<const RunContext*>(caller)->is_cancelled());
  };
  LatentblocksCall call{should_stop, &context, {}};
  const int status = function(&call, arguments...);
  if (status == kLatentblocksStopped) throw Cancelled();
  if (status == kLatentblocksNoMemory) throw std::bad_alloc();
  if (status != kLatentblocksDone) {
    throw std::runtime_error(std::string("LibTorch failed: ") + call.message);
  }
}

template <typename Function, typename... Settings>
void train_field(Function function, Perceptron& field, const Shooting& shooting,
                 const ShootingLoss& loss, const RunContext& context, Settings... settings) {
  const LatentblocksField network{static_cast<int>(field.widths.size()), field.widths.data(),
                                  static_cast<int>(field.weights.size()), field.weights.data()};
  const LatentblocksShooting problem{shooting.n_steps,
                                     shooting.n_segments,
                                     shooting.start.data(),
                                     shooting.drivers.data(),
                                     shooting.gain.data(),
                                     shooting.counts.data(),
                                     shooting.centre.data(),
                                     shooting.spread.data(),
                                     loss.goal,
                                     loss.scale,
                                     loss.decay.empty() ? nullptr : loss.decay.data()};
  call_backend(function, context, &network, &problem, settings...);
}

}  // namespace

// The number of threads is OpenMP's, and belongs to the thread that sets it. Set on R's thread, it
// would hold for every other package too. LibTorch starts a pool in order to shrink it, and would
// wait for ever if a fit had left no memory for the threads, so this cannot wait until training.
void use_backend(const LatentblocksBackend* backend) {
  std::async(std::launch::async, [backend] { call_backend(backend->start, RunContext()); }).get();
  loaded_backend = backend;
}

bool has_backend() { return loaded_backend != nullptr; }

void train_field_adam(Perceptron& field, const Shooting& shooting, const ShootingLoss& loss,
                      int n_steps, double learning_rate, const RunContext& context) {
  train_field(backend().train_field_adam, field, shooting, loss, context, n_steps, learning_rate);
}

void train_field_lbfgs(Perceptron& field, const Shooting& shooting, const ShootingLoss& loss,
                       int n_evaluations, const RunContext& context) {
  train_field(backend().train_field_lbfgs, field, shooting, loss, context, n_evaluations);
}

void train_recurrent(Recurrent& network, const Sequences& sequences, int n_steps,
                     double learning_rate, const RunContext& context) {
  const LatentblocksRecurrent layer{network.hidden, network.n_cues,
                                    static_cast<int>(network.weights.size()),
                                    network.weights.data()};
  const LatentblocksSequences problem{
      sequences.n_steps,         static_cast<int>(sequences.spread.size()),
      sequences.input.data(),    sequences.cues.data(),
      sequences.baseline.data(), sequences.counts.data(),
      sequences.spread.data()};
  call_backend(backend().train_recurrent, context, &layer, &problem, n_steps, learning_rate);
}

}  // namespace latentblocks
