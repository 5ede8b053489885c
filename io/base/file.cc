#include "io/base/file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include <absl/cleanup/cleanup.h>

#include "core/base/buffer.h"
#include "core/base/resources.h"
#include "core/base/status.h"

namespace sumcor {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kWriteBytes = 1 << 20;

std::string Reason(int error) { return std::generic_category().message(error); }
bool MeansFull(int error) { return error == ENOSPC || error == EDQUOT || error == EFBIG; }

absl::Status TooLarge() {
  return BadInput("it holds more than {} MiB, half of the memory. Use a larger machine",
                  MostFileBytes() >> 20);
}

std::string TemporaryName(const fs::path& target) {
  static std::atomic<int> count = 0;
  return target.parent_path() / fmt::format(".sumcor-{}-{}.tmp", getpid(), ++count);
}

std::string DescriptorPath(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

}  // namespace

Bytes Bytes::Allocate(std::size_t size) {
  const std::shared_ptr<void> memory = sumcor::Allocate(size, 1);
  return {memory, static_cast<char*>(memory.get()), size};
}

Bytes Bytes::CopyOf(std::string_view text) {
  Bytes bytes = Allocate(text.size());
  std::copy(text.begin(), text.end(), bytes.data);
  return bytes;
}

Bytes Bytes::OfMapping(void* data, std::size_t size) {
  return {{data, [size](void* mapping) { munmap(mapping, size); }}, static_cast<char*>(data), size};
}

std::size_t MostFileBytes() {
  static const std::size_t kMost = AvailableMemoryBytes() / 2;
  return kMost;
}

absl::StatusOr<Bytes> ReadAll(
    std::size_t expected, absl::FunctionRef<absl::StatusOr<std::size_t>(char*, std::size_t)> read) {
  if (expected > MostFileBytes()) return TooLarge();
  Bytes bytes = Bytes::Allocate(expected + 1);
  for (std::size_t size = 0;;) {
    if (size == bytes.size) {
      if (size > MostFileBytes()) return TooLarge();
      const Bytes larger = Bytes::Allocate(std::min(2 * size + 4096, MostFileBytes() + 1));
      std::copy_n(bytes.data, size, larger.data);
      bytes = larger;
    }
    ASSIGN_OR_RETURN(const std::size_t count, read(bytes.data + size, bytes.size - size));
    if (count == 0) return bytes.Part(0, size);
    size += count;
  }
}

absl::StatusOr<Bytes> ReadFile(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return BadInput("cannot open it: {}. Check the path", Reason(errno));
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  struct stat info {};
  fstat(descriptor, &info);
  if (S_ISDIR(info.st_mode)) return BadInput("it is a folder. Name a file in it");
  return ReadAll(info.st_size, [&](char* to, std::size_t space) -> absl::StatusOr<std::size_t> {
    const ssize_t count = TEMP_FAILURE_RETRY(read(descriptor, to, space));
    if (count < 0) return BadInput("cannot read it: {}", Reason(errno));
    return count;
  });
}

absl::StatusOr<Bytes> MapFile(const std::string& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat info {};
  const bool regular = fstat(descriptor, &info) == 0 && S_ISREG(info.st_mode);
  const std::size_t size = info.st_size;
  void* data = regular ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0) : MAP_FAILED;
  close(descriptor);
  if (data == MAP_FAILED) return ReadFile(path);
  return Bytes::OfMapping(data, size);
}

absl::Status ReadInPieces(const std::string& path, std::size_t piece_bytes,
                          absl::FunctionRef<bool(std::string_view, std::uint64_t)> take) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return BadInput("cannot open it: {}. Check the path", Reason(errno));
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  struct stat info {};
  fstat(descriptor, &info);
  for (std::string piece(piece_bytes, '\0');;) {
    const ssize_t count = TEMP_FAILURE_RETRY(read(descriptor, piece.data(), piece.size()));
    if (count < 0) return BadInput("cannot read it: {}", Reason(errno));
    if (count == 0 || !take(std::string_view(piece).substr(0, count), info.st_size))
      return absl::OkStatus();
  }
}

std::vector<fs::path> ListFolder(const fs::path& folder) {
  std::vector<fs::path> paths;
  std::error_code error;
  for (fs::directory_iterator at(folder, error); !error && at != fs::directory_iterator();
       at.increment(error)) {
    paths.push_back(at->path());
  }
  return paths;
}

void SyncFolder(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  fsync(descriptor);
  close(descriptor);
}

absl::StatusOr<std::unique_ptr<AtomicFile>> AtomicFile::Create(const std::string& path,
                                                               Durability durability) {
  std::unique_ptr<AtomicFile> file(new AtomicFile);
  file->path_ = path;
  file->durability_ = durability;
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (path.empty() || path.back() == '/' || (exists && !S_ISREG(old.st_mode))) {
    file->descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    std::error_code ignored;
    const fs::path target = fs::weakly_canonical(fs::absolute(path, ignored), ignored);
    file->target_ = target;
    file->descriptor_ = open(target.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (file->descriptor_ >= 0 && access(DescriptorPath(file->descriptor_).c_str(), F_OK) != 0) {
      close(std::exchange(file->descriptor_, -1));  // Without /proc it could never get a name.
    }
    if (file->descriptor_ < 0 && !target.empty()) {
      file->temporary_ = TemporaryName(target);
      file->descriptor_ = open(file->temporary_.c_str(),
                               O_CREAT | O_TRUNC | O_NOFOLLOW | O_WRONLY | O_CLOEXEC, 0666);
    }
    if (exists && file->descriptor_ >= 0) fchmod(file->descriptor_, old.st_mode & 0777);
  }
  if (file->descriptor_ < 0 && MeansFull(errno)) return WriteError(path, errno);
  if (file->descriptor_ < 0) {
    return BadInput("cannot write {}: {}. Name a file in a folder that exists and is writable",
                    path, Reason(errno));
  }
  return file;
}

absl::Status WriteError(std::string_view what, int error) {
  return MarkedStatus(absl::StatusCode::kInternal,
                      fmt::format("cannot write {}: {}", what, Reason(error)),
                      MeansFull(error) ? kDiskFull : code::kOther);
}

AtomicFile::~AtomicFile() {
  if (writer_.valid()) writer_.wait();
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

int WriteAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = TEMP_FAILURE_RETRY(write(descriptor, bytes.data(), bytes.size()));
    if (count < 0) return errno;
    bytes.remove_prefix(count);
  }
  return 0;
}

void AtomicFile::Write(std::string_view bytes) {
  if (error_ == 0) error_ = WriteAll(descriptor_, bytes);
  // The disk can work while the rest is made, and Commit then has little to wait for.
  if (durability_ == Durability::kDisk)
    sync_file_range(descriptor_, static_cast<off_t>(written_), std::ssize(bytes),
                    SYNC_FILE_RANGE_WRITE);
  written_ += bytes.size();
}

void AtomicFile::WriteBehind() {
  if (writer_.valid()) writer_.get();
  std::swap(pending_, behind_);
  pending_.clear();
  // With no policy, it runs in get() if there is no thread to be had.
  writer_ = std::async([this] { Write(behind_); });
}

void AtomicFile::Append(std::string_view bytes) {
  while (!bytes.empty()) {
    const std::string_view part = bytes.substr(0, kWriteBytes - pending_.size());
    pending_ += part;
    bytes.remove_prefix(part.size());
    if (pending_.size() == kWriteBytes) WriteBehind();
  }
}

absl::Status AtomicFile::Commit(const std::stop_token& stop) {
  const auto check = [&](int result) { error_ = result == 0 ? 0 : errno; };
  if (writer_.valid()) writer_.get();
  Write(pending_);
  if (!target_.empty() && error_ == 0 && durability_ == Durability::kDisk && !stop.stop_requested())
    check(fdatasync(descriptor_));
  if (stop.stop_requested())
    return absl::CancelledError(fmt::format("interrupted, so {} was not written", path_));
  if (!target_.empty()) {
    if (error_ == 0 && temporary_.empty()) {
      temporary_ = TemporaryName(target_);
      unlink(temporary_.c_str());
      check(linkat(AT_FDCWD, DescriptorPath(descriptor_).c_str(), AT_FDCWD, temporary_.c_str(),
                   AT_SYMLINK_FOLLOW));
    }
    if (error_ == 0) check(rename(temporary_.c_str(), target_.c_str()));
    if (error_ == 0) temporary_.clear();
  }
  if (error_ == 0) return absl::OkStatus();
  return WriteError(path_, error_);
}

absl::Status WriteFile(const std::string& path, absl::FunctionRef<void(Sink)> write,
                       const std::stop_token& stop) {
  ASSIGN_OR_RETURN(const std::unique_ptr<AtomicFile> file, AtomicFile::Create(path));
  write([&](std::string_view bytes) {
    if (!stop.stop_requested()) file->Append(bytes);
  });
  return file->Commit(stop);
}

}  // namespace sumcor
