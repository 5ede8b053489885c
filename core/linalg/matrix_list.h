// Cutting and joining small matrices in double precision, which this process has whole.

#ifndef SUMCOR_CORE_LINALG_MATRIX_LIST_H_
#define SUMCOR_CORE_LINALG_MATRIX_LIST_H_

#include <cstdint>
#include <span>
#include <vector>

#include <absl/status/statusor.h>

#include "core/linalg/matrix.h"

namespace sumcor {

Matrix PickColumns(const MatrixView& in, std::int64_t first, std::int64_t count);
// Overwrites the columns of `out` from `first` on.
void PutColumns(const MatrixView& out, std::int64_t first, const MatrixView& in);
// One below the other. They have the same columns.
Matrix JoinRows(const std::vector<MatrixView>& parts);

// With their shapes, as a round or a message holds them.
std::vector<double> PackMatrices(const std::vector<MatrixView>& matrices);
absl::StatusOr<std::vector<Matrix>> UnpackMatrices(std::span<const double> numbers);

inline std::vector<MatrixView> ViewsOfAll(const std::vector<Matrix>& matrices) {
  return {matrices.begin(), matrices.end()};
}

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_MATRIX_LIST_H_
