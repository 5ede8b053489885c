#include "core/base/thread_pool.h"

#include <algorithm>
#include <exception>
#include <stop_token>
#include <system_error>

#include "core/base/clock.h"
#include "core/base/interruption.h"
#include "core/base/resources.h"
#include "core/base/status.h"

namespace sumcor {

namespace {

// The lock is held for moments only, and a thread that went to sleep on it would take far longer.
void Acquire(std::unique_lock<std::mutex>& lock) {
  for (int tries = 0; tries < 200; ++tries) {
    if (lock.try_lock()) return;
  }
  lock.lock();
}

}  // namespace

struct ThreadPool::Loop {
  absl::FunctionRef<void(std::int64_t)> body;
  std::int64_t count;
  std::uint64_t birth;
  const std::stop_token* stop = InterruptionScope::Current();
  std::int64_t started = 0;
  std::int64_t finished = 0;
  std::exception_ptr error = nullptr;
};

ThreadPool::ThreadPool(int threads, Idle idle)
    : poll_seconds_(idle == Idle::kPoll ? 500e-6 : 0),
      threads_(threads == 0 ? AvailableCores() : threads) {}

void ThreadPool::StartWorkers() {
  try {
    for (int i = 1; i < threads_; ++i) {
      workers_.emplace_back([this] {
        std::unique_lock lock(mutex_);
        while (!stopping_) WorkOrWait(lock, 0);
      });
    }
  } catch (const std::system_error&) {
    // The system allows no more threads. Fewer give the same results.
  }
}

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    Announce();
  }
  for (std::thread& worker : workers_) worker.join();
}

void ThreadPool::Announce() {
  ++changes_;
  changed_.notify_all();
}

void ThreadPool::WorkOrWait(std::unique_lock<std::mutex>& lock, std::uint64_t oldest) {
  const auto found = std::find_if(open_.begin(), open_.end(),
                                  [&](const Loop* loop) { return loop->birth >= oldest; });
  if (found == open_.end()) {
    const std::uint64_t seen = changes_;
    lock.unlock();
    for (const Stopwatch polling; changes_ == seen && polling.seconds() < poll_seconds_;) {
      std::this_thread::yield();
    }
    Acquire(lock);
    changed_.wait(lock, [&] { return changes_ != seen; });
    return;
  }
  Loop& loop = **found;
  const std::int64_t index = loop.started++;
  if (loop.started == loop.count) open_.erase(found);
  lock.unlock();
  std::exception_ptr error;
  try {
    const InterruptionScope scope(loop.stop);
    ThrowIfInterrupted();
    loop.body(index);
  } catch (...) {
    error = std::current_exception();
  }
  Acquire(lock);
  if (error) loop.error = error;
  if (++loop.finished == loop.count) Announce();
}

void ThreadPool::For(std::int64_t count, absl::FunctionRef<void(std::int64_t)> body) {
  if (count <= 1 || threads_ == 1) {
    for (std::int64_t i = 0; i < count; ++i) {
      ThrowIfInterrupted();
      body(i);
    }
    return;
  }
  std::call_once(started_, [this] { StartWorkers(); });
  std::unique_lock lock(mutex_, std::defer_lock);
  Acquire(lock);
  Loop loop{body, count, changes_};
  open_.push_back(&loop);
  Announce();
  // Taking work from an older loop would hold this one up, and deepen the stack without bound.
  while (loop.finished < count) WorkOrWait(lock, loop.birth);
  if (loop.error) std::rethrow_exception(loop.error);
}

void ThreadPool::For(std::int64_t count, const OnCount& on_count,
                     absl::FunctionRef<void(std::int64_t)> body) {
  std::atomic<std::int64_t> done = 0;
  For(count, [&, caller = std::this_thread::get_id()](std::int64_t i) {
    if (on_count && std::this_thread::get_id() == caller) on_count(done, count);
    body(i);
    ++done;
  });
}

absl::Status ThreadPool::TryFor(std::int64_t count,
                                absl::FunctionRef<absl::Status(std::int64_t)> body) {
  std::vector<absl::Status> statuses(count);
  For(count, [&](std::int64_t i) { statuses[i] = body(i); });
  return FirstError(statuses);
}

}  // namespace sumcor
