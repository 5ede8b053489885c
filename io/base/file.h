// Whole files in, and atomic files out.
#ifndef SUMCOR_IO_BASE_FILE_H_
#define SUMCOR_IO_BASE_FILE_H_

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <future>
#include <memory>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "sumcor/warnings.h"

namespace sumcor {

// Writable bytes with shared ownership, so that arrays can point into a file's contents.
struct Bytes {
  std::shared_ptr<void> owner;
  char* data = nullptr;
  std::size_t size = 0;
  bool in_file = false;  // They are those of a file at its own path, and must not be written.

  static Bytes Allocate(std::size_t size);
  static Bytes CopyOf(std::string_view text);
  // Takes over what mmap gave.
  static Bytes OfMapping(void* data, std::size_t size);
  std::string_view view() const { return {data, size}; }
  Bytes Part(std::size_t offset, std::size_t length) const {
    return {owner, data + offset, length, in_file};
  }
};

template <typename Values>
std::string_view BytesOf(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0])};
}

// The most that one file may hold, packed or unpacked: half of the memory.
std::size_t MostFileBytes();

// Reads a regular file or a pipe. Errors leave it to the caller to name the file.
absl::StatusOr<Bytes> ReadFile(const std::string& path);

// Read-only. A file that shrinks while it is mapped raises SIGBUS.
absl::StatusOr<Bytes> MapFile(const std::string& path);

// Gives `take` a file piece by piece, with the file's size, until it returns false.
absl::Status ReadInPieces(const std::string& path, std::size_t piece_bytes,
                          absl::FunctionRef<bool(std::string_view, std::uint64_t)> take);

// Nothing if the folder cannot be read.
std::vector<std::filesystem::path> ListFolder(const std::filesystem::path& folder);
// Makes the folder's entries outlast a power cut.
void SyncFolder(const std::filesystem::path& folder);

// Collects what `read` yields, until it gives 0 bytes. It fills at most the space it is offered.
absl::StatusOr<Bytes> ReadAll(
    std::size_t expected, absl::FunctionRef<absl::StatusOr<std::size_t>(char*, std::size_t)> read);

// Returns 0, or the errno of the write that failed.
[[nodiscard]] int WriteAll(int descriptor, std::string_view bytes);

using Sink = absl::FunctionRef<void(std::string_view)>;

// A cache need not outlast a power cut.
enum class Durability { kDisk, kCache };

// A file that appears at its path whole or not at all. Until Commit, a file already there is
// untouched, and where the file system allows, not even a killed process leaves anything behind.
// A pipe or a device is written directly.
class AtomicFile {
 public:
  static absl::StatusOr<std::unique_ptr<AtomicFile>> Create(
      const std::string& path, Durability durability = Durability::kDisk);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  // An error is kept for Commit to report.
  void Append(std::string_view bytes);
  absl::Status Commit(const std::stop_token& stop = {});

 private:
  AtomicFile() = default;
  void WriteBehind();
  void Write(std::string_view bytes);

  std::string path_;       // As given, for messages.
  std::string target_;     // With links followed; empty when writing directly.
  std::string temporary_;  // Empty while the file has no name.
  std::string pending_;
  std::string behind_;        // What writer_ is writing, while the caller makes more.
  std::future<void> writer_;  // Until it ends, only it may touch the fields below.
  Durability durability_ = Durability::kDisk;
  std::size_t written_ = 0;
  int descriptor_ = -1;
  int error_ = 0;
};

// A stop leaves any file that is there as it was.
absl::Status WriteFile(const std::string& path, absl::FunctionRef<void(Sink)> write,
                       const std::stop_token& stop = {});

inline constexpr code::Code kDiskFull = "disk_full";
// From an errno. It has that code if more space would mend it.
absl::Status WriteError(std::string_view what, int error);

}  // namespace sumcor

#endif  // SUMCOR_IO_BASE_FILE_H_
