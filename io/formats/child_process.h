// HDF5 and libmatio can crash or hang on a damaged file, are not thread-safe, and bring in dozens
// of libraries that would slow every start. So they are loaded on demand, and run in a child
// process.
#ifndef SUMCOR_IO_FORMATS_CHILD_PROCESS_H_
#define SUMCOR_IO_FORMATS_CHILD_PROCESS_H_

#include <map>
#include <string>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "core/data/packed.h"
#include "io/base/file.h"
#include "io/formats/registry.h"
#include "sumcor/view.h"

namespace sumcor {

// A shared library that stays loaded.
class Library {
 public:
  static absl::StatusOr<Library> Load(const char* soname, const char* debian_package);
  void* Find(const char* symbol) const;

 private:
  void* handle_ = nullptr;
};

// A function or variable that a header declares, looked up in `library`.
#define SUMCOR_SYMBOL(library, name) SUMCOR_EXPANDED_SYMBOL(library, name)
// HDF5 has macros that stand for one version of a function.
#define SUMCOR_EXPANDED_SYMBOL(library, name) \
  (*reinterpret_cast<decltype(&(name))>((library).Find(#name)))

// For the child: room on disk for the entries of large sparse matrices, which its parent then maps.
class Spill {
 public:
  explicit Spill(int descriptor) : descriptor_(descriptor) {}
  // With room for so many, which the caller is to fill.
  PackedEntries Take(std::int64_t count, StoredType type);
  std::int64_t OffsetOf(const PackedEntries& entries) const { return offsets_.at(entries.values); }

 private:
  int descriptor_;
  std::int64_t end_ = 0;
  std::map<const char*, std::int64_t> offsets_;
};

// Runs `read` in a child process, on the path of a file that holds the container's bytes.
absl::StatusOr<std::vector<View>> ReadIsolated(
    const Container& file,
    absl::FunctionRef<absl::StatusOr<std::vector<View>>(const std::string& path, Spill& spill)>
        read);

// For the child, once it has opened that path: links in the file then cannot reach any other.
void ForbidOpeningFiles();

}  // namespace sumcor

#endif  // SUMCOR_IO_FORMATS_CHILD_PROCESS_H_
