// HDF5 and libmatio can crash or hang on a damaged file, are not thread-safe, and bring in dozens
// of libraries that would slow every start. So they are loaded on demand, and run in a child
// process.
#ifndef SUMCOR_IO_FORMATS_CHILD_PROCESS_H_
#define SUMCOR_IO_FORMATS_CHILD_PROCESS_H_

#include <string>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "io/base/file.h"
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

// Runs `read` in a child process, on the path of a file that holds `bytes`.
absl::StatusOr<std::vector<View>> ReadIsolated(
    const Bytes& bytes,
    absl::FunctionRef<absl::StatusOr<std::vector<View>>(const std::string& path)> read);

// For the child, once it has opened that path: links in the file then cannot reach any other.
void ForbidOpeningFiles();

}  // namespace sumcor

#endif  // SUMCOR_IO_FORMATS_CHILD_PROCESS_H_
