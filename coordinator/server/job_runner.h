// Running jobs on the workers, and going on after a worker is lost.
#ifndef SUMCOR_COORDINATOR_SERVER_JOB_RUNNER_H_
#define SUMCOR_COORDINATOR_SERVER_JOB_RUNNER_H_

#include <atomic>
#include <optional>
#include <stop_token>
#include <thread>
#include <vector>

#include "coordinator/jobs/job_queue.h"
#include "coordinator/server/peer_pool.h"
#include "core/base/thread_pool.h"
#include "rpc/memory_budget.h"
#include "rpc/metrics.h"

namespace sumcor {

struct RunnerOptions {
  double recovery_seconds = 0;  // How long a job waits for the workers that it needs.
  double stall_seconds = 0;     // How long it may go without finishing an iteration.
  std::optional<double> checkpoint_seconds;
};

struct RunnerResources {
  JobQueue& jobs;
  const JobFiles& files;
  Uploads& uploads;
  const PeerPool& worker_pool;
  const PeerPool& shard_pool;
  ThreadPool& pool;
  MemoryBudget& memory;
  ServerMetrics& metrics;
};

class JobRunners {
 public:
  JobRunners(const RunnerOptions& options, const RunnerResources& resources)
      : options_(options), resources_(resources) {}

  void Start(int count);
  // Running jobs checkpoint, and stay in the store for the next coordinator.
  void Drain();

 private:
  const RunnerOptions options_;
  const RunnerResources resources_;
  std::stop_source drain_;
  std::stop_source abort_;  // For jobs that take too long to checkpoint.
  std::atomic<int> running_ = 0;
  std::vector<std::jthread> threads_;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SERVER_JOB_RUNNER_H_
