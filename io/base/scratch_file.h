// Room on disk that has no name, so that not even a killed process leaves it behind.
#ifndef SUMCOR_IO_BASE_SCRATCH_FILE_H_
#define SUMCOR_IO_BASE_SCRATCH_FILE_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <string>

#include <absl/status/statusor.h>

#include "io/base/file.h"

namespace sumcor {

// Thread-safe.
class ScratchFile {
 public:
  struct Extent {
    std::int64_t offset = 0;
    std::int64_t size = 0;
  };

  static absl::StatusOr<std::unique_ptr<ScratchFile>> Create(const std::string& folder);
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  // Keeps all that `write` gives its sink.
  absl::StatusOr<Extent> Append(absl::FunctionRef<void(Sink)> write);
  absl::StatusOr<Bytes> Map(Extent extent) const;
  // Gives its room back, where the file system can.
  void Discard(Extent extent) const;

 private:
  explicit ScratchFile(int descriptor) : descriptor_(descriptor) {}

  const int descriptor_;
  std::mutex mutex_;
  std::int64_t end_ = 0;
};

}  // namespace sumcor

#endif  // SUMCOR_IO_BASE_SCRATCH_FILE_H_
