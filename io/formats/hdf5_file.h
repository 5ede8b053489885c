// The little of HDF5 that the single-cell formats need. For ReadIsolated's child process, whose end
// closes every handle.
#ifndef SUMCOR_IO_FORMATS_HDF5_FILE_H_
#define SUMCOR_IO_FORMATS_HDF5_FILE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "io/formats/child_process.h"

namespace sumcor {

// Objects are named by their paths from the root.
class Hdf5File {
 public:
  static absl::StatusOr<Hdf5File> Open(const Library& library, const std::string& path);

  bool Has(const std::string& object) const;
  bool IsGroup(const std::string& object) const;
  std::vector<std::string> Members(const std::string& group) const;
  std::vector<std::int64_t> Shape(const std::string& dataset) const;

  // T is double, std::int64_t or std::int32_t.
  template <typename T>
  absl::StatusOr<Array<T>> Numbers(const std::string& dataset) const;
  // Reads a group's `data` and `indices` into the spill, unless they are few.
  absl::StatusOr<std::optional<PackedEntries>> Entries(const std::string& group,
                                                       Spill& spill) const;
  // Of a dataset of records, with `field`, that field. Whole numbers are given as text too.
  absl::StatusOr<std::vector<std::string>> Strings(const std::string& dataset,
                                                   const std::string& field = "") const;
  bool HoldsText(const std::string& dataset) const;
  // Empty unless the dataset holds records.
  std::vector<std::string> Fields(const std::string& dataset) const;
  // A field that holds an array of numbers in each record.
  absl::StatusOr<DenseMatrix> FieldMatrix(const std::string& dataset,
                                          const std::string& field) const;

  // Each is empty if there is no such attribute.
  std::string TextAttribute(const std::string& object, const char* name) const;
  std::vector<std::string> TextsAttribute(const std::string& object, const char* name) const;
  std::vector<std::int64_t> IntegerAttribute(const std::string& object, const char* name) const;

 private:
  Hdf5File(const Library& library, std::int64_t file) : library_(library), file_(file) {}
  std::int64_t OpenObject(const std::string& object) const;
  absl::Status Unreadable(const std::string& dataset) const;
  std::int64_t FieldType(const std::string& dataset, const std::string& field) const;
  // Reads the whole dataset or one field of it, as `type`. Negative for a failure.
  int Read(const std::string& dataset, const std::string& field, std::int64_t type,
           void* out) const;
  absl::StatusOr<std::int64_t> CountOf(const std::string& dataset, bool in_memory = true) const;
  std::vector<std::string> ReadStrings(
      std::int64_t type, std::int64_t count,
      absl::FunctionRef<int(std::int64_t type, void* out)> read) const;

  Library library_;
  std::int64_t file_;
};

// libmatio cuts the last letter off a class name that is padded with zeros rather than ended by
// one, as hdf5storage writes them. This marks them as MATLAB does, in a file that is ours to
// change.
void MendMatlabClasses(const Library& library, const std::string& path);

}  // namespace sumcor

#endif  // SUMCOR_IO_FORMATS_HDF5_FILE_H_
