// The container of everything that sumcor stores: named sections, a format version and a
// checksum. docs/model-file.md gives the layout.
#ifndef SUMCOR_IO_STORE_ARCHIVE_H_
#define SUMCOR_IO_STORE_ARCHIVE_H_

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "core/linalg/matrix.h"
#include "core/model/model_matrix.h"
#include "io/base/file.h"

namespace sumcor {

struct ArchiveFormat {
  std::string_view magic;  // 8 bytes
  std::uint32_t version;   // The one that is written, and the newest that is read.
  std::string_view noun;   // For messages.
};

// `sink` must outlive the writer.
class ArchiveWriter {
 public:
  ArchiveWriter(const ArchiveFormat& format, Sink sink);

  // From now on, sections other than matrices are deflated, under their name and ".z".
  void Deflate() { deflates_ = true; }

  void AddBytes(std::string_view name, std::string_view bytes);
  template <typename Values>
  void AddVector(std::string_view name, const Values& values) {
    AddBytes(name, BytesOf(values));
  }
  void AddStrings(std::string_view name, const std::vector<std::string>& strings);
  // A team's matrix goes whole to the leader's writer.
  void AddMatrix(std::string_view name, const MatrixView& matrix);
  void AddModelMatrix(std::string_view name, const ModelMatrix& matrix);
  // For a section that comes in pieces: Emit must then be given `size` bytes, or the packed rows.
  void BeginSection(std::string_view name, std::uint64_t size);
  void BeginMatrix(std::string_view name, const MatrixView& shape);
  void Emit(std::string_view bytes);
  void Finish();

 private:
  void EmitNumber(std::uint64_t number, int bytes = 8);

  Sink sink_;
  std::uint32_t crc_ = 0;
  bool deflates_ = false;
};

std::string WriteArchive(const ArchiveFormat& format,
                         absl::FunctionRef<void(ArchiveWriter&)> add_sections);

// Borrows the bytes that it was parsed from. A missing or malformed section is an error.
class Archive {
 public:
  static absl::StatusOr<Archive> Parse(const ArchiveFormat& format, std::string_view bytes);

  std::uint32_t version() const { return version_; }
  bool Has(const std::string& name) const { return sections_.contains(name); }
  absl::StatusOr<std::string_view> GetBytes(const std::string& name) const;
  template <typename T>
  absl::StatusOr<Array<T>> GetArray(const std::string& name) const {
    const absl::StatusOr<std::string_view> bytes = GetBytes(name);
    if (!bytes.ok() || bytes->size() % sizeof(T) != 0) return Damaged(name);
    const Buffer<T> values(bytes->size() / sizeof(T));
    bytes->copy(reinterpret_cast<char*>(values.data()), bytes->size());
    return values.Share();
  }
  template <typename T>
  absl::StatusOr<std::vector<T>> GetVector(const std::string& name) const {
    const absl::StatusOr<Array<T>> values = GetArray<T>(name);
    if (!values.ok()) return values.status();
    return std::vector<T>(values->begin(), values->end());
  }
  template <typename T>
  absl::StatusOr<T> GetNumber(const std::string& name) const {
    const absl::StatusOr<Array<T>> values = GetArray<T>(name);
    if (!values.ok() || values->size() != 1) return Damaged(name);
    return (*values)[0];
  }
  absl::StatusOr<std::vector<std::string>> GetStrings(const std::string& name) const;
  absl::StatusOr<Matrix> GetMatrix(const std::string& name) const;
  // It borrows the archive's bytes, unless their `owner` is null.
  absl::StatusOr<ModelMatrix> GetModelMatrix(const std::string& name,
                                             std::shared_ptr<const void> owner) const;
  absl::StatusOr<Matrix> GetMatrixLike(const std::string& name, const MatrixView& shape) const;
  // The packed rows of a matrix that must have the whole shape of `shape`.
  absl::StatusOr<std::string_view> GetPackedRows(const std::string& name,
                                                 const MatrixView& shape) const;

  absl::Status Damaged(std::string_view section) const;

 private:
  absl::Status AddDeflated(std::string_view name, std::string_view body);
  // Its shape, and its packed rows.
  absl::StatusOr<std::pair<MatrixView, const char*>> FindMatrix(const std::string& name) const;

  std::string_view noun_;
  std::uint32_t version_ = 0;
  std::map<std::string_view, std::string_view> sections_;
  std::vector<std::shared_ptr<const std::string>> inflated_;
};

}  // namespace sumcor

#endif  // SUMCOR_IO_STORE_ARCHIVE_H_
