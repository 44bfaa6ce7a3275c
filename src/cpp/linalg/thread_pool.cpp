#include "linalg/thread_pool.hpp"

#include <system_error>

namespace vscopf::detail {

ThreadPool::ThreadPool(int threads) {
  try {
    for (int thread = 1; thread < threads; ++thread) {
      workers_.emplace_back([this, thread] { work(thread); });
    }
  } catch (const std::system_error&) {
    // The system allows no more threads. The result is the same with fewer.
  }
}

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void ThreadPool::run(int tasks, const void* task, Call call) {
  if (workers_.empty() || tasks <= 1) {
    for (int index = 0; index < tasks; ++index) call(task, index, 0);
    return;
  }
  task_ = task;
  call_ = call;
  tasks_ = tasks;
  unfinished_ = tasks;
  unclaimed_ = tasks;
  if (sleepers_ > 0) {
    const std::lock_guard lock(mutex_);
    wake_.notify_all();
  }
  take_tasks(0);
  while (unfinished_ > 0) std::this_thread::yield();
}

void ThreadPool::take_tasks(int thread) {
  for (int left = unclaimed_; left > 0;) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    call_(task_, tasks_ - left, thread);
    --unfinished_;
    left = unclaimed_;
  }
}

void ThreadPool::work(int thread) {
  constexpr int kSpins = 2000;  // loops follow each other faster than a sleeping thread wakes
  while (!closing_) {
    take_tasks(thread);
    for (int spin = 0; spin < kSpins && unclaimed_ == 0 && !closing_; ++spin) {
      std::this_thread::yield();
    }
    if (unclaimed_ > 0) continue;
    std::unique_lock lock(mutex_);
    ++sleepers_;
    wake_.wait(lock, [&] { return unclaimed_ > 0 || closing_; });
    --sleepers_;
  }
}

}  // namespace vscopf::detail
