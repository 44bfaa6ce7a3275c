#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace vscopf::detail {

// Threads for many short parallel loops. A loop allocates nothing, and the caller works too, so it
// never waits for a thread that the system has not scheduled.
class ThreadPool {
 public:
  explicit ThreadPool(int threads);
  ~ThreadPool();

  int threads() const { return static_cast<int>(workers_.size()) + 1; }

  // Calls task(index, thread) for each index below `tasks`. A task must not throw.
  template <typename Task>
  void run(int tasks, const Task& task) {
    run(tasks, &task, [](const void* erased, int index, int thread) {
      (*static_cast<const Task*>(erased))(index, thread);
    });
  }

 private:
  using Call = void (*)(const void*, int, int);
  void run(int tasks, const void* task, Call call);
  void take_tasks(int thread);
  void work(int thread);

  const void* task_ = nullptr;
  Call call_ = nullptr;
  int tasks_ = 0;
  std::atomic<int> unclaimed_{0}, unfinished_{0}, sleepers_{0};
  std::atomic<bool> closing_{false};
  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<std::thread> workers_;
};

}  // namespace vscopf::detail
