#include "worker/server/storage.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <fstream>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "io/base/file.h"
#include "io/base/hash.h"
#include "rpc/ids.h"

namespace sumcor {
namespace {

namespace fs = std::filesystem;

bool IsUnder(const fs::path& root, const fs::path& path) {
  return std::mismatch(root.begin(), root.end(), path.begin(), path.end()).first == root.end();
}

}  // namespace

// O_PATH has no side effects, even on a device or a pipe.
PinnedFile::PinnedFile(const fs::path& path)
    : descriptor_(open(path.c_str(), O_PATH | O_CLOEXEC)) {}
PinnedFile::PinnedFile(PinnedFile&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)) {}
PinnedFile::~PinnedFile() {
  if (exists()) close(descriptor_);
}

fs::path PinnedFile::path() const { return fmt::format("/proc/self/fd/{}", descriptor_); }

std::uint64_t PinnedFile::size() const {
  std::error_code error;
  const std::uint64_t bytes = fs::file_size(path(), error);
  return error ? 0 : bytes;
}

std::uint64_t PinnedFile::Digest() const {
  std::string part(1 << 20, 0);
  std::ifstream file(path(), std::ios::binary);
  Hash hash;
  while (file.read(part.data(), std::ssize(part)).gcount() > 0)
    hash.Add(std::string_view(part).substr(0, file.gcount()));
  return hash.value();
}

absl::StatusOr<WorkerStorage> WorkerStorage::Open(const fs::path& state_dir,
                                                  const fs::path& data_root) {
  WorkerStorage storage;
  storage.uploads_ = state_dir / "uploads";
  std::error_code error;
  fs::create_directories(storage.uploads_, error);
  if (data_root.empty()) return storage;
  storage.data_root_ = fs::canonical(data_root, error);
  if (error || !fs::is_directory(storage.data_root_, error)) {
    return BadInput("--data-root {} is not a folder. Name one that exists", data_root.string());
  }
  return storage;
}

absl::StatusOr<PinnedFile> WorkerStorage::OpenData(const std::string& path) const {
  if (data_root_.empty()) return absl::NotFoundError("it has no --data-root");
  const absl::Status outside = absl::PermissionDeniedError(
      fmt::format("{} leads outside its --data-root. Name a file inside", Quote(path)));
  std::error_code error;
  // The first test gives one answer for everything outside, existing or not. The second is of the
  // file that was really opened, so swapping a link in between gains nothing.
  const fs::path resolved = fs::weakly_canonical(data_root_ / path, error);
  if (error || path.find('\0') != std::string::npos || !IsUnder(data_root_, resolved))
    return outside;
  PinnedFile file(resolved);
  if (file.exists() && !IsUnder(data_root_, fs::read_symlink(file.path(), error))) return outside;
  if (!file.exists() || !fs::is_regular_file(file.path(), error)) {
    return absl::NotFoundError(fmt::format("it has no file {} under its --data-root", Quote(path)));
  }
  return file;
}

absl::StatusOr<fs::path> WorkerStorage::UploadPath(const std::string& coordinator,
                                                   const std::string& upload) const {
  if (!IsId(coordinator) || !IsId(upload))
    return BadInput("{} is not an upload's ID", Quote(upload));
  std::error_code ignored;
  fs::create_directories(uploads_ / coordinator, ignored);
  return uploads_ / coordinator / upload;
}

void WorkerStorage::KeepOnly(const std::string& coordinator,
                             const std::set<std::string>& uploads) const {
  const auto now = fs::file_time_type::clock::now();
  std::error_code ignored;
  for (const fs::path& folder : ListFolder(uploads_)) {
    if (folder.filename() != coordinator) {
      if (fs::last_write_time(folder, ignored) < now - std::chrono::hours(24))
        fs::remove_all(folder, ignored);
      continue;
    }
    for (const fs::path& file : ListFolder(folder)) {
      // An unfinished file has a temporary name on some file systems.
      const bool in_use =
          IsId(file.filename().string()) ? uploads.contains(file.filename()) : !uploads.empty();
      // A ping may have set out before the file's job was submitted.
      if (!in_use && fs::last_write_time(file, ignored) < now - std::chrono::seconds(1))
        fs::remove(file, ignored);
    }
    fs::last_write_time(folder, now, ignored);
  }
}

}  // namespace sumcor
