// NumPy's .npy format.
#ifndef SUMCOR_IO_FORMATS_NPY_H_
#define SUMCOR_IO_FORMATS_NPY_H_

#include <cstdint>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "io/base/file.h"
#include "sumcor/view.h"

namespace sumcor {

struct NpyArray {
  char kind = 0;  // NumPy's: f, i, u, b, S or U.
  std::int64_t item_bytes = 0;
  bool big_endian = false;
  bool fortran_order = false;
  std::vector<std::int64_t> shape;
  std::int64_t count = 0;
  Bytes data;

  // T is double, std::int64_t or std::int32_t. Shares `data` if that already holds T.
  template <typename T>
  absl::StatusOr<Array<T>> As() const;
  // A vector becomes one column.
  absl::StatusOr<DenseMatrix> AsMatrix() const;
  // An ASCII string.
  std::string AsString() const;
};

// A large .npy file is mapped, so that its size is no limit. For a fit, so is a file that may hold
// a large sparse matrix. Any other is read.
absl::StatusOr<Bytes> MapOrRead(const std::string& path, bool for_fit);

// With `align`, it moves the data if it must, within `bytes` where it may.
absl::StatusOr<NpyArray> ParseNpy(const Bytes& bytes, bool align = true);

// `shape` is what goes between the brackets, such as "3, 2" or "3,".
void WriteNpy(std::string_view type, std::string_view shape, std::string_view data, Sink sink);

}  // namespace sumcor

#endif  // SUMCOR_IO_FORMATS_NPY_H_
