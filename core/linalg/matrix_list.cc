#include "core/linalg/matrix_list.h"

#include <algorithm>

namespace sumcor {

Matrix PickColumns(const MatrixView& in, std::int64_t first, std::int64_t count) {
  Matrix out(in.rows(), count);
  for (std::int64_t r = 0; r < in.rows(); ++r)
    std::copy_n(in.row<double>(r) + first, count, out.row<double>(r));
  return out;
}

void PutColumns(const MatrixView& out, std::int64_t first, const MatrixView& in) {
  for (std::int64_t r = 0; r < in.rows(); ++r)
    std::copy_n(in.row<double>(r), in.cols(), out.row<double>(r) + first);
}

Matrix JoinRows(const std::vector<MatrixView>& parts) {
  std::int64_t rows = 0;
  for (const MatrixView& part : parts) rows += part.rows();
  Matrix all(rows, parts.empty() ? 0 : parts[0].cols());
  std::int64_t first = 0;
  for (const MatrixView& part : parts) {
    if (part.rows() > 0 && part.cols() > 0) Copy(all.Rows(first, first + part.rows()), part);
    first += part.rows();
  }
  return all;
}

std::vector<double> PackMatrices(const std::vector<MatrixView>& matrices) {
  std::vector<double> numbers;
  for (const MatrixView& matrix : matrices) {
    numbers.insert(numbers.end(),
                   {static_cast<double>(matrix.rows()), static_cast<double>(matrix.cols())});
    for (std::int64_t r = 0; r < matrix.rows(); ++r) {
      for (std::int64_t c = 0; c < matrix.cols(); ++c) numbers.push_back(matrix(r, c));
    }
  }
  return numbers;
}

absl::StatusOr<std::vector<Matrix>> UnpackMatrices(std::span<const double> numbers) {
  const auto is_size = [](double x) { return x >= 0 && x <= INT32_MAX; };
  std::vector<Matrix> matrices;
  while (!numbers.empty()) {
    if (numbers.size() < 2 || !is_size(numbers[0]) || !is_size(numbers[1]) ||
        numbers[0] * numbers[1] > static_cast<double>(numbers.size() - 2))
      return absl::InternalError("a list of matrices is cut short");
    const MatrixView matrix = matrices.emplace_back(static_cast<std::int64_t>(numbers[0]),
                                                    static_cast<std::int64_t>(numbers[1]));
    numbers = numbers.subspan(2);
    for (std::int64_t r = 0; r < matrix.rows() && matrix.cols() > 0; ++r) {
      std::copy_n(numbers.begin(), matrix.cols(), matrix.row<double>(r));
      numbers = numbers.subspan(matrix.cols());
    }
  }
  return matrices;
}

}  // namespace sumcor
