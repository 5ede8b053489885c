#include "io/base/held_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <filesystem>

namespace sumcor {

std::shared_ptr<const HeldFile> HeldFile::Map(const std::string& path, std::size_t fewest_bytes) {
  // Opening a pipe would disturb its writer.
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return nullptr;
  const auto file = std::make_shared<HeldFile>(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (fstat(file->descriptor_, &file->mapped_) != 0) return nullptr;
  const std::size_t size = file->mapped_.st_size;
  void* const data = size < fewest_bytes
                         ? MAP_FAILED
                         : mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file->descriptor_, 0);
  if (data == MAP_FAILED) return nullptr;
  file->bytes_ = Bytes::OfMapping(data, size);
  return file;
}

HeldFile::~HeldFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool HeldFile::IsAsMapped() const {
  struct stat now {};
  return fstat(descriptor_, &now) == 0 && now.st_size == mapped_.st_size &&
         now.st_mtim.tv_sec == mapped_.st_mtim.tv_sec &&
         now.st_mtim.tv_nsec == mapped_.st_mtim.tv_nsec;
}

}  // namespace sumcor
