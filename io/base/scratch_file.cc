#include "io/base/scratch_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace sumcor {

absl::StatusOr<std::unique_ptr<ScratchFile>> ScratchFile::Create(const std::string& folder) {
  std::string path = folder + "/.sumcor-XXXXXX";
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) return WriteError("a temporary file", errno);
  unlink(path.c_str());
  return std::unique_ptr<ScratchFile>(new ScratchFile(descriptor));
}

ScratchFile::~ScratchFile() { close(descriptor_); }

absl::StatusOr<ScratchFile::Extent> ScratchFile::Append(absl::FunctionRef<void(Sink)> write) {
  const std::lock_guard lock(mutex_);
  // A mapping must start at a page.
  const std::int64_t page = sysconf(_SC_PAGESIZE);
  Extent extent{(end_ + page - 1) / page * page};
  int error = lseek(descriptor_, extent.offset, SEEK_SET) < 0 ? errno : 0;
  write([&](std::string_view bytes) {
    if (error == 0) error = WriteAll(descriptor_, bytes);
    extent.size += std::ssize(bytes);
  });
  if (error != 0) return WriteError("a temporary file", error);
  end_ = extent.offset + extent.size;
  return extent;
}

absl::StatusOr<Bytes> ScratchFile::Map(Extent extent) const {
  const std::size_t size = extent.size;
  void* data = mmap(nullptr, size, PROT_READ, MAP_SHARED, descriptor_, extent.offset);
  if (data == MAP_FAILED)
    return absl::InternalError("cannot read a temporary file: " +
                               std::generic_category().message(errno));
  return Bytes::OfMapping(data, size);
}

void ScratchFile::Discard(Extent extent) const {
  fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, extent.offset, extent.size);
}

}  // namespace sumcor
