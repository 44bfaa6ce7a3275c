#pragma once

#include <algorithm>
#include <exception>

#include "linalg/algebra.hpp"
#include "linalg/thread_pool.hpp"

namespace vscopf::detail {

// Calls task(index) for each index below `tasks`, until `stopped`, which is asked between batches
// on the calling thread. 0 threads takes one for each core. A task may throw.
template <typename Stopped, typename Task>
void run_in_batches(int tasks, int threads, const Stopped& stopped, const Task& task) {
  constexpr int kBetweenPolls = 16;  // tasks a thread
  ThreadPool pool(
      std::clamp(threads > 0 ? threads : static_cast<int>(std::thread::hardware_concurrency()), 1,
                 std::max(tasks, 1)));
  const int batch = kBetweenPolls * pool.threads();
  std::vector<std::exception_ptr> errors(batch);
  for (int first = 0; first < tasks && !stopped(); first += batch) {
    pool.run(std::min(batch, tasks - first), [&](int offset, int) {
      try {
        task(first + offset);
      } catch (...) {
        errors[offset] = std::current_exception();
      }
    });
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
  }
}

}  // namespace vscopf::detail
