// What a computation may use and must obey: its threads, a request to stop, a progress counter.
#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>

namespace latentblocks {

struct Cancelled : std::exception {
  const char* what() const noexcept override { return "the computation was cancelled"; }
};

// Copies share one stop request and one counter. Threads live only inside a call, so a process
// that forks between fits inherits none.
class RunContext {
 public:
  explicit RunContext(int threads = 1);

  int threads() const { return threads_; }

  // Throws Cancelled once a stop is requested. It is cheap: call it many times a second.
  void check() const {
    if (is_cancelled()) throw Cancelled();
  }
  bool is_cancelled() const { return shared_->cancelled.load(std::memory_order_relaxed); }
  void cancel() const { shared_->cancelled = true; }

  // Counts finished steps (sweeps, iterations, periods) for the progress bar.
  void tick(std::int64_t steps = 1) const { shared_->steps += steps; }
  std::int64_t steps() const { return shared_->steps; }

  // Calls body(0), ..., body(n - 1) in any order. To keep a sum independent of the threads, let
  // each call write its own part, and add the parts afterwards. An exception on any thread stops
  // the whole computation and is rethrown here.
  void parallel_for(int n, const std::function<void(int)>& body) const;

  // As parallel_for(), for long tasks. Each gets a context with its share of the threads.
  void run_tasks(int n, const std::function<void(int, const RunContext&)>& task) const;

  // The same run on another number of threads: 1 for work too small to share.
  RunContext with_threads(int threads) const;

 private:
  struct Shared {
    std::atomic<bool> cancelled{false};
    std::atomic<std::int64_t> steps{0};
  };
  std::shared_ptr<Shared> shared_;
  int threads_;
};

}  // namespace latentblocks
