// The coordinator's durable record of jobs, in SQLite. A call that returns OK has reached the disk.
#ifndef SUMCOR_COORDINATOR_JOBS_JOB_STORE_H_
#define SUMCOR_COORDINATOR_JOBS_JOB_STORE_H_

#include <map>
#include <memory>

#include <absl/status/statusor.h>

#include "coordinator/jobs/database.h"
#include "sumcor/summary.h"
#include "sumcor/v1/jobs.pb.h"

namespace sumcor {

// A job's events and its iterations are each a list of serialised messages, by rising numbers.
enum class JobList { kEvents, kIterations };
using JobEntries = std::map<std::int64_t, std::string>;

struct StoredJob {
  v1::Job job;                // Without its summary.
  std::int64_t attempts = 0;  // Starts since its last checkpoint.
  std::int64_t sequence = 0;  // The order of submission, set by the store.
};

// What is written along with a job, and read apart from it.
struct JobNews {
  std::map<JobList, JobEntries> entries;
  std::string summary = {};  // A serialised v1::Job with only the JSON and the marked warnings.
};

v1::JobResult ResultOf(const Summary& summary);

// Not thread-safe.
class JobStore {
 public:
  // Brings an older file up to date.
  static absl::StatusOr<std::unique_ptr<JobStore>> Open(const std::string& path);

  // Made once for each database. Workers keep each coordinator's uploads apart by it.
  const std::string& coordinator_id() const { return coordinator_id_; }

  absl::Status Insert(StoredJob& stored, const std::string& idempotency_key, const JobNews& news);
  absl::Status Update(const StoredJob& stored, const JobNews& news);
  absl::Status Delete(const StoredJob& stored);

  // Each of these two gives no job or one.
  absl::StatusOr<std::vector<StoredJob>> WithId(const std::string& id);
  absl::StatusOr<std::vector<StoredJob>> WithKey(const std::string& owner,
                                                 const std::string& idempotency_key);
  // Oldest first.
  absl::StatusOr<std::vector<StoredJob>> Unfinished();
  // Some of those whose time to live is over.
  absl::StatusOr<std::vector<StoredJob>> Expired();
  // Newest first. The stored state may lag, so queued and running count as one.
  absl::StatusOr<std::vector<StoredJob>> Before(std::int64_t sequence, std::int64_t count,
                                                const v1::ListJobsRequest& filter);
  absl::StatusOr<std::map<v1::JobState, std::int64_t>> CountByState();

  absl::StatusOr<std::string> SummaryOf(const std::string& id);
  absl::StatusOr<JobEntries> Entries(const std::string& id, JobList list, std::int64_t first,
                                     std::int64_t count);

 private:
  explicit JobStore(std::unique_ptr<Database> database) : database_(std::move(database)) {}
  absl::Status Migrate(std::int64_t version);
  absl::Status Write(const StoredJob& stored, const JobNews& news);
  absl::StatusOr<std::vector<StoredJob>> Select(const std::string& clause,
                                                const Database::Values& values);

  const std::unique_ptr<Database> database_;
  std::string coordinator_id_;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_JOB_STORE_H_
