// Running fits on a cluster. docs/cluster.md describes the servers.
#ifndef SUMCOR_CLIENT_H_
#define SUMCOR_CLIENT_H_

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <variant>
#include <vector>

#include "sumcor/sumcor.h"

namespace sumcor {

struct ClientOptions {
  std::string coordinator;  // HOST:PORT
  std::string tls_ca = {};  // A PEM file. Giving one turns TLS on.
  std::string token = {};
  bool insecure = false;  // Allows plaintext beyond loopback.
  // How long a call goes on trying, once the coordinator has answered before. A first call tries
  // for at most 5 seconds.
  double reconnect_seconds = 300;
  std::string token_file = {};  // In place of `token`.
};

// A file under a worker's --data-root.
struct WorkerFile {
  std::string path;
  ReadOptions options = {};  // With the view's name.
  std::string worker = {};   // As in the coordinator's --workers. If empty, any that has the file.
};

// A View is uploaded.
using JobView = std::variant<View, WorkerFile>;

enum class JobState { kQueued, kRunning, kSucceeded, kFailed, kCancelled };

// "queued", "running", "succeeded", "failed" or "cancelled".
std::string JobStateName(JobState state);
absl::StatusOr<JobState> ParseJobState(const std::string& name);

// What a job has beside its views and its options.
struct JobSettings {
  std::string name = {};
  std::map<std::string, std::string> labels = {};
  int priority = 0;            // Higher goes first, and makes a running job of lower priority wait.
  double timeout_seconds = 0;  // It fails after running this long. 0 means never.
  std::optional<double> ttl_seconds = {};  // It is deleted this long after it ends.
};

// Enough of a summary to compare jobs by.
struct JobResult {
  std::string termination;  // As TerminationName gives it.
  int components = 0;
  double captured = 0;
  std::optional<double> holdout_captured;
  std::optional<double> holdout_balanced_error;
  std::optional<double> holdout_r_squared;
  int warnings = 0;
};

struct Job {
  std::string id;
  JobState state = JobState::kQueued;
  std::int64_t created = 0;  // Seconds since 1970.
  std::vector<std::string> views;
  std::vector<std::string> workers;  // One for each view, once it has started.
  Progress progress;
  int recoveries = 0;
  int checkpoint_iteration = 0;
  std::string message;             // Why it failed, or what it is waiting for.
  absl::Status outcome;            // An error if it failed or was cancelled.
  std::optional<Summary> summary;  // If it succeeded. List leaves it out.
  Step step = {};
  bool waiting = false;  // For a server or for memory, as `message` tells.
  JobSettings settings = {};
  std::string owner = {};
  OptionList options = {};
  // Seconds since 1970. A job of an earlier release has neither.
  std::optional<double> started = {};
  std::optional<double> ended = {};
  double run_seconds = 0;
  int queue_position = 0;  // From 1, while it is queued.
  std::string phase = {};  // "queued", "waiting", "loading", the name of its Step, or "ended".
  int preemptions = 0;
  std::optional<JobResult> result = {};  // If a fit succeeded. List has this.
  bool joined = false;  // From Submit: the idempotency key belongs to an earlier submission.
};

struct JobFilter {
  std::vector<JobState> states = {};               // Any of them.
  std::map<std::string, std::string> labels = {};  // All of them.
  std::string owner = {};
};

struct JobEvent {
  double time = 0;   // Seconds since 1970.
  std::string kind;  // "queued", "placed", "phase", "waiting", "suspended", "recovered",
                     // "cancelled" or "ended".
  std::string text;
};

struct ClusterStatus {
  struct Server {
    std::string role;  // "coordinator", "worker" or "shard".
    std::string address;
    std::string trouble;  // Empty if it takes work.
    // 0 where they are not known.
    std::int64_t memory_limit_bytes = 0;
    std::int64_t memory_reserved_bytes = 0;
    std::int64_t disk_free_bytes = 0;
  };
  std::vector<Server> servers;
  std::string user;  // Whose token the client has.
  bool admin = false;
  // Of all users.
  int queued_jobs = 0;
  int running_jobs = 0;
  int max_running_jobs = 0;
};

struct JobPage {
  std::vector<Job> jobs;        // Newest first.
  std::string next_page_token;  // Empty on the last page.
};

// Words for people: a header and a row for each job, as `sumcor jobs list` shows them, without the
// columns that no job fills.
std::vector<std::vector<std::string>> JobTable(const std::vector<Job>& jobs);
// In the local time zone.
std::string FormatTime(double unix_seconds);

// The keys are part of the public interface.
std::string ToJson(const Job& job);
std::string ToJson(const JobPage& page);
std::string ToJson(const std::vector<JobEvent>& events);
std::string ToJson(const std::vector<Progress>& history);
std::string ToJson(const ClusterStatus& status);

// Thread-safe. Every call outlasts a restart of the coordinator, and ends with CANCELLED on `stop`.
class Client {
 public:
  // Does not yet contact the coordinator.
  static absl::StatusOr<Client> Create(const ClientOptions& options);

  // A second submission with the same key gives the first one's job. A view that the coordinator
  // has already is not sent again.
  absl::StatusOr<Job> Submit(const std::vector<JobView>& views, const FitOptions& options,
                             const std::string& idempotency_key = "",
                             const std::stop_token& stop = {},
                             const JobSettings& settings = {}) const;
  // As sumcor::Inspect, for files on workers too. It waits its turn in the queue, and leaves no
  // job.
  absl::StatusOr<Inspection> Inspect(const std::vector<JobView>& views,
                                     const std::stop_token& stop = {}) const;
  absl::StatusOr<Job> Get(const std::string& id, const std::stop_token& stop = {}) const;
  absl::StatusOr<JobPage> List(int page_size = 0, const std::string& page_token = "",
                               const std::stop_token& stop = {},
                               const JobFilter& filter = {}) const;
  // Both oldest first. The history is of the main fit, from iteration `first` on.
  absl::StatusOr<std::vector<JobEvent>> Events(const std::string& id,
                                               const std::stop_token& stop = {}) const;
  absl::StatusOr<std::vector<Progress>> History(const std::string& id, int first = 0,
                                                const std::stop_token& stop = {}) const;
  absl::StatusOr<ClusterStatus> Cluster(const std::stop_token& stop = {}) const;
  // Returns when the job has ended, however it did. A stop ends the watch, not the job.
  absl::StatusOr<Job> Watch(const std::string& id,
                            const std::function<void(const Job&)>& on_update = nullptr,
                            const std::stop_token& stop = {}) const;
  absl::StatusOr<Job> Cancel(const std::string& id, const std::stop_token& stop = {}) const;
  absl::Status Delete(const std::string& id, const std::stop_token& stop = {}) const;
  absl::StatusOr<Model> Download(const std::string& id, const std::stop_token& stop = {}) const;

  // Watches, then gives the job's model or its error. Here a stop cancels the job.
  absl::StatusOr<Model> Collect(const std::string& id,
                                const std::function<void(const Job&)>& on_update = nullptr,
                                const std::stop_token& stop = {}) const;

  // For sumcor's own use.
  class Connection;

 private:
  explicit Client(std::shared_ptr<Connection> connection) : connection_(std::move(connection)) {}
  std::shared_ptr<Connection> connection_;
};

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_H_
