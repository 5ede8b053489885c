// Nested parallel loops. Built on std::mutex alone, so that ThreadSanitizer can check the solver.
#ifndef SUMCOR_CORE_BASE_THREAD_POOL_H_
#define SUMCOR_CORE_BASE_THREAD_POOL_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/status.h>

namespace sumcor {

using OnCount = std::function<void(std::int64_t done, std::int64_t total)>;

// Thread-safe. The calling thread counts as one of `threads`.
class ThreadPool {
 public:
  // Waking a thread takes longer than a step of a small fit, so idle threads can poll for a moment
  // first. That wastes time where other processes want the cores.
  enum class Idle { kPoll, kSleep };

  // 0 threads means one for each available core. They start with the first loop that needs them.
  explicit ThreadPool(int threads, Idle idle = Idle::kPoll);
  ~ThreadPool();

  // Runs body(0) ... body(count − 1) and waits. A body may call For; threads with nothing to do
  // then help with the inner loop. Rethrows a body's exception.
  void For(std::int64_t count, absl::FunctionRef<void(std::int64_t)> body);

  // Meanwhile tells `on_count`, if there is one, on the calling thread.
  void For(std::int64_t count, const OnCount& on_count, absl::FunctionRef<void(std::int64_t)> body);
  // Gives the error of the lowest index that has one.
  absl::Status TryFor(std::int64_t count, absl::FunctionRef<absl::Status(std::int64_t)> body);

 private:
  struct Loop;

  // Runs one index of the oldest loop that is no older than `oldest`, or waits for a change.
  void WorkOrWait(std::unique_lock<std::mutex>& lock, std::uint64_t oldest);
  void Announce();
  void StartWorkers();

  const double poll_seconds_;
  const int threads_;
  std::once_flag started_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<std::uint64_t> changes_ = 0;
  std::vector<Loop*> open_;  // Loops with indices left to hand out, oldest first.
  bool stopping_ = false;
  std::vector<std::thread> workers_;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_BASE_THREAD_POOL_H_
