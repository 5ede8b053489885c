// Running fits on a cluster. docs/cluster.md describes the servers.
#ifndef SUMCOR_CLIENT_H_
#define SUMCOR_CLIENT_H_

#include <cstdint>
#include <functional>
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
};

struct JobPage {
  std::vector<Job> jobs;        // Newest first.
  std::string next_page_token;  // Empty on the last page.
};

// The keys are part of the public interface.
std::string ToJson(const Job& job);
std::string ToJson(const JobPage& page);

// Thread-safe. Every call outlasts a restart of the coordinator, and ends with CANCELLED on `stop`.
class Client {
 public:
  // Does not yet contact the coordinator.
  static absl::StatusOr<Client> Create(const ClientOptions& options);

  // A second submission with the same key gives the first one's job.
  absl::StatusOr<Job> Submit(const std::vector<JobView>& views, const FitOptions& options,
                             const std::string& idempotency_key = "",
                             const std::stop_token& stop = {}) const;
  // As sumcor::Inspect, for files on workers too. It waits its turn in the queue, and leaves no
  // job.
  absl::StatusOr<Inspection> Inspect(const std::vector<JobView>& views,
                                     const std::stop_token& stop = {}) const;
  absl::StatusOr<Job> Get(const std::string& id, const std::stop_token& stop = {}) const;
  absl::StatusOr<JobPage> List(int page_size = 0, const std::string& page_token = "",
                               const std::stop_token& stop = {}) const;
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

 private:
  class Connection;
  explicit Client(std::shared_ptr<Connection> connection) : connection_(std::move(connection)) {}
  std::shared_ptr<Connection> connection_;
};

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_H_
