// Checking the numbers that a file holds.

#ifndef SUMCOR_IO_STORE_FINITE_H_
#define SUMCOR_IO_STORE_FINITE_H_

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "core/base/status.h"
#include "core/linalg/dense_kernels.h"
#include "io/store/archive.h"

namespace sumcor {

inline bool AllFinite(const std::vector<double>& values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
}

inline bool AllFinite(const MatrixView& matrix, bool or_nan = false) {
  if (std::isfinite(Dot(matrix, matrix))) return true;
  for (std::int64_t r = 0; r < matrix.rows(); ++r) {
    for (std::int64_t c = 0; c < matrix.cols(); ++c) {
      if (or_nan ? std::isinf(matrix(r, c)) : !std::isfinite(matrix(r, c))) return false;
    }
  }
  return true;
}

// In double precision.
inline absl::StatusOr<Matrix> GetFinite(const Archive& archive, const std::string& name,
                                        std::int64_t rows, std::int64_t cols, bool or_nan = false) {
  ASSIGN_OR_RETURN(Matrix matrix,
                   archive.GetMatrixLike(name, {nullptr, rows, cols, Precision::kDouble}));
  if (!AllFinite(matrix, or_nan)) return archive.Damaged(name);
  return matrix;
}

}  // namespace sumcor

#endif  // SUMCOR_IO_STORE_FINITE_H_
