// The files that users have sent. Each is stored once for its owner, in uploads/, and stays while a
// job needs it and for an hour after.
#ifndef SUMCOR_COORDINATOR_JOBS_UPLOADS_H_
#define SUMCOR_COORDINATOR_JOBS_UPLOADS_H_

#include <atomic>
#include <filesystem>
#include <map>
#include <mutex>

#include <absl/functional/function_ref.h>

#include "core/base/resources.h"
#include "rpc/metrics.h"
#include "sumcor/options.h"
#include "sumcor/v1/jobs.pb.h"

namespace sumcor {

// An upload's ID starts with this many digits of a quick hash, by which a worker checks its copy.
// The rest is a SHA-256 of its owner and its contents; or random, in an earlier release.
inline constexpr int kUploadHashDigits = 16;

// Thread-safe.
class Uploads {
 public:
  Uploads(std::filesystem::path state_dir, std::int64_t most_bytes,
          std::int64_t most_pending_bytes);

  // Stores the messages that `read` gives until it returns false. Gives the upload's ID.
  absl::StatusOr<std::string> Store(const std::string& owner,
                                    absl::FunctionRef<bool(v1::UploadViewRequest&)> read);
  // Its ID, or "". `sha256` is of the contents.
  std::string Find(const std::string& owner, const std::string& sha256);

  // Keeps all of a job's uploads until Release, or fails and keeps none.
  absl::Status Hold(const v1::Job& job);
  void Release(const v1::Job& job, bool used);
  std::filesystem::path PathOf(const v1::Job& job, int view) const;

  // The job's options, with the model that it starts from.
  absl::StatusOr<FitOptions> OptionsWithStart(const v1::Job& job) const;
  void Expire();
  // RESOURCE_EXHAUSTED if the disk lacks so many bytes, even without the uploads of jobs that have
  // ended.
  absl::Status MakeRoom(double bytes, std::string_view purpose);
  std::int64_t FreeBytes() const { return FreeDiskBytes(root_); }
  void Describe(MetricList& list) const;

 private:
  struct Entry {
    std::string file;  // The ID, and but for an admin's a dot and a hash of the owner.
    std::int64_t bytes = 0;
    std::filesystem::file_time_type touched;
    int holders = 0;
    bool used = false;
  };

  // These need the lock.
  Entry* Lookup(const std::string& owner, const std::string& id);
  void Touch(Entry& entry) const;
  void RemoveIdle(absl::FunctionRef<bool(const Entry&)> unwanted);

  const std::filesystem::path root_;
  const std::int64_t most_bytes_;
  const std::int64_t most_pending_bytes_;
  std::atomic<std::int64_t> received_bytes_ = 0;
  mutable std::mutex mutex_;
  std::map<std::string, Entry> entries_;                // By the file's name after the quick hash.
  std::map<std::string, std::int64_t> arriving_bytes_;  // By owner.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_UPLOADS_H_
