// The files that a worker may read: those under its data root, and uploads in its state folder.
#ifndef SUMCOR_WORKER_SERVER_STORAGE_H_
#define SUMCOR_WORKER_SERVER_STORAGE_H_

#include <filesystem>
#include <set>
#include <string>

#include <absl/status/statusor.h>

#include "core/base/resources.h"

namespace sumcor {

// Holds a file open, so that `path` goes on meaning that file whatever happens to its name.
class PinnedFile {
 public:
  explicit PinnedFile(const std::filesystem::path& path);
  PinnedFile(PinnedFile&& other) noexcept;
  ~PinnedFile();

  bool exists() const { return descriptor_ >= 0; }
  std::filesystem::path path() const;
  std::uint64_t size() const;
  // A hash of its contents.
  std::uint64_t Digest() const;

 private:
  int descriptor_;
};

// Thread-safe.
class WorkerStorage {
 public:
  // With an empty `data_root`, every path is refused.
  static absl::StatusOr<WorkerStorage> Open(const std::filesystem::path& state_dir,
                                            const std::filesystem::path& data_root);

  // PERMISSION_DENIED if the path, or a link on it, leads outside the root; else perhaps NOT_FOUND.
  absl::StatusOr<PinnedFile> OpenData(const std::string& path) const;

  absl::StatusOr<std::filesystem::path> UploadPath(const std::string& coordinator,
                                                   const std::string& upload) const;
  std::int64_t FreeBytes() const { return FreeDiskBytes(uploads_); }
  // Deletes the coordinator's other uploads, and those of coordinators that have been silent for a
  // day.
  void KeepOnly(const std::string& coordinator, const std::set<std::string>& uploads) const;

 private:
  std::filesystem::path uploads_;
  std::filesystem::path data_root_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SERVER_STORAGE_H_
