#include "core/run_context.h"

#include <algorithm>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace latentblocks {

RunContext::RunContext(int threads)
    : shared_(std::make_shared<Shared>()), threads_(std::max(1, threads)) {}

RunContext RunContext::with_threads(int threads) const {
  RunContext copy = *this;
  copy.threads_ = std::max(1, threads);
  return copy;
}

void RunContext::parallel_for(int n, const std::function<void(int)>& body) const {
  std::atomic<int> next{0};
  std::mutex mutex;
  std::exception_ptr failure;
  const auto work = [&] {
    try {
      for (int i = next++; i < n; i = next++) {
        check();
        body(i);
      }
    } catch (const Cancelled&) {
      cancel();
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex);
      if (!failure) failure = std::current_exception();
      cancel();
    }
  };

  std::vector<std::thread> helpers;
  helpers.reserve(threads_);
  try {
    for (int k = 1; k < std::min(threads_, n); ++k) helpers.emplace_back(work);
  } catch (const std::system_error&) {
    // The system has no thread to spare, so those already running do the work.
  }
  work();
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
  check();
}

void RunContext::run_tasks(int n, const std::function<void(int, const RunContext&)>& task) const {
  const RunContext inner = with_threads(threads_ / std::max(1, n));
  parallel_for(n, [&](int i) { task(i, inner); });
}

}  // namespace latentblocks
