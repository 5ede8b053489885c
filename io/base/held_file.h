// A file that stays mapped for long, and can tell whether someone has written to it meanwhile.
#ifndef SUMCOR_IO_BASE_HELD_FILE_H_
#define SUMCOR_IO_BASE_HELD_FILE_H_

#include <sys/stat.h>

#include <memory>
#include <string>

#include "io/base/file.h"

namespace sumcor {

class HeldFile {
 public:
  // Null unless it is a regular file of at least so many bytes.
  static std::shared_ptr<const HeldFile> Map(const std::string& path, std::size_t fewest_bytes);
  explicit HeldFile(int descriptor) : descriptor_(descriptor) {}
  HeldFile(const HeldFile&) = delete;
  HeldFile& operator=(const HeldFile&) = delete;
  ~HeldFile();

  std::string_view bytes() const { return bytes_.view(); }
  // Deleting the file, or renaming another over it, does no harm.
  bool IsAsMapped() const;

 private:
  const int descriptor_;
  struct stat mapped_ {};
  Bytes bytes_;
};

}  // namespace sumcor

#endif  // SUMCOR_IO_BASE_HELD_FILE_H_
