// The state of every job: the queue, the running jobs' progress, and the store behind them.
#ifndef SUMCOR_COORDINATOR_JOBS_JOB_QUEUE_H_
#define SUMCOR_COORDINATOR_JOBS_JOB_QUEUE_H_

#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "coordinator/jobs/job_files.h"
#include "coordinator/jobs/job_metrics.h"
#include "coordinator/jobs/job_store.h"
#include "coordinator/jobs/job_validation.h"
#include "coordinator/jobs/turns.h"
#include "coordinator/jobs/uploads.h"

namespace sumcor {

// What a job that succeeded leaves.
struct JobOutput {
  std::string json;  // The summary, or the inspection.
  std::vector<std::string> marked_warnings = {};
  std::optional<v1::JobResult> result = {};
};

// Thread-safe. What concerns only unfinished jobs, as do pings, scrapes and progress, never waits
// for the disk. It leaves it to its callers to check whose job an ID is.
class JobQueue {
 public:
  // Queues again the jobs that were unfinished.
  static absl::StatusOr<std::unique_ptr<JobQueue>> Open(JobStore& store, JobFiles& files,
                                                        Uploads& uploads, const JobLimits& limits);

  // The job API. `admit` may refuse a new job, whose uploads are there.
  absl::StatusOr<v1::SubmitJobResponse> Submit(
      const std::string& owner, const v1::SubmitJobRequest& request,
      absl::FunctionRef<absl::Status(const v1::Job&)> admit);
  // These give jobs without their summaries.
  absl::StatusOr<v1::Job> Get(const std::string& id);
  absl::StatusOr<v1::ListJobsResponse> List(const v1::ListJobsRequest& filter, std::int64_t before,
                                            int size);
  // Returns when the job has ended, or after `seconds`.
  absl::StatusOr<v1::Job> Await(const std::string& id, double seconds);
  absl::StatusOr<v1::Job> Cancel(const std::string& id, const std::string& user);
  absl::Status Delete(const std::string& id, const std::string& user);
  // Only its JSON and its marked warnings.
  absl::StatusOr<v1::Job> SummaryOf(const std::string& id);
  absl::StatusOr<JobEntries> Entries(const std::string& id, JobList list, std::int64_t first,
                                     int size);
  static absl::Status NoSuchJob(const std::string& id);

  // For runners.
  struct Assignment {
    v1::Job job;
    std::stop_token cancelled;
    std::stop_token suspended;  // A job of higher priority needs its place.
    std::shared_ptr<Pulse> pulse;
  };
  // Waits for the job whose turn it is, which then counts as running. Nothing after `stop`.
  std::optional<Assignment> Take(const std::stop_token& stop);
  // These are for a job that the caller has taken. A durable change reaches the disk too.
  void Edit(const std::string& id, bool durable, absl::FunctionRef<void(LiveJob&)> edit);
  void CountRecovery(const std::string& id, const std::string& loss);
  // While it does, jobs of lower priority make way.
  void SetLacksMemory(const std::string& id, bool lacks);
  void Requeue(const std::string& id);
  void End(const std::string& id, const absl::StatusOr<JobOutput>& output);

  // Stores the endings that a full disk had refused, and deletes what has expired.
  void Tidy();
  // Those of running jobs first, and as many as a ping can carry.
  std::vector<std::string> LiveUploads();
  void Describe(MetricList& list);
  void Describe(v1::GetClusterResponse& cluster);

 private:
  JobQueue(JobStore& store, JobFiles& files, Uploads& uploads, const JobLimits& limits)
      : store_(store), files_(files), uploads_(uploads), limits_(limits) {}
  std::optional<v1::Job> FindLive(const std::string& id);
  // These need disk_.
  absl::StatusOr<std::optional<v1::Job>> FindEarlier(const std::string& owner,
                                                     const v1::SubmitJobRequest& request);
  absl::StatusOr<v1::SubmitJobResponse> Accept(const v1::Job& job,
                                               const v1::SubmitJobRequest& request);
  absl::Status Save(const std::string& id);
  // Of a job that has ended, and has no runner.
  absl::Status Retire(const std::string& id, bool saved = false);
  absl::Status Remove(const StoredJob& stored, const std::string& reason);
  // Needs mutex_. Sorts the queue, and asks those jobs that must make way to do so.
  void Reorder();

  JobStore& store_;
  JobFiles& files_;
  Uploads& uploads_;
  const JobLimits limits_;

  // They are locked in this order.
  std::mutex disk_;   // Guards the store, and is held while a job's ending is made durable.
  std::mutex mutex_;  // Guards what follows, and is never held across a disk's work.
  std::condition_variable_any changed_;
  std::map<std::string, LiveJob>
      live_;  // Unfinished; or ended, and still with a runner or not yet stored.
  std::vector<Contender> queue_;
  std::optional<int> least_priority_;  // That may start, while a job lacks memory.
  Turns turns_;
  JobCounts retired_;  // In the store, and not in live_.
  JobStatistics statistics_;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_JOB_QUEUE_H_
