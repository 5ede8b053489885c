#include "worker/matrix/condense.h"

#include <algorithm>
#include <utility>

#include "core/linalg/matrix_ops.h"
#include "core/linalg/pivoted_cholesky.h"
#include "core/linalg/polar.h"

namespace sumcor {
namespace {

// X · thin, or with `both_sides` X Xᵀ · thin, a few columns at a time.
Matrix InStripes(ThreadPool& pool, DataMatrix& matrix, const MatrixView& thin, bool both_sides) {
  constexpr std::int64_t kStripe = 32;
  const Matrix columns = Transposed(thin);
  const Matrix out(thin.cols(), matrix.rows());
  for (std::int64_t first = 0; first < thin.cols(); first += kStripe) {
    const std::int64_t last = std::min(first + kStripe, thin.cols());
    Matrix weights = Cast(Transposed(columns.Rows(first, last)), matrix.precision());
    if (both_sides) {
      const Matrix stripe =
          std::exchange(weights, Matrix(matrix.columns().size(), last - first, matrix.precision()));
      matrix.MultiplyTransposed(pool, stripe, weights);
    }
    const Matrix scores(matrix.rows(), last - first, matrix.precision());
    matrix.Multiply(pool, weights, scores);
    Copy(out.Rows(first, last), Transposed(scores));
  }
  return Transposed(out);
}

}  // namespace

Matrix CondensedRows(ThreadPool& pool, DataMatrix& matrix, std::int64_t width) {
  constexpr int kPowerSteps = 3;
  const std::int64_t features = matrix.columns().size();
  if (features <= width) {
    if (!matrix.transposed().empty()) return Transposed(matrix.transposed());
    return InStripes(pool, matrix, Matrix::Identity(features), false);
  }
  if (matrix.rows() <= width) {
    Matrix products = Clone(matrix.RowProducts(pool));
    if (products.empty()) products = InStripes(pool, matrix, Matrix::Identity(matrix.rows()), true);
    return Transposed(SquareRoot(pool, std::move(products)));
  }
  // Randomised subspace iteration (Halko, Martinsson and Tropp, 2011).
  Matrix basis = Matrix::Random(matrix.rows(), width, Precision::kDouble, 1);
  for (int step = 0; step < kPowerSteps; ++step) {
    basis = InStripes(pool, matrix, basis, true);
    Orthonormalize(pool, basis);
  }
  Matrix within = CrossProduct(pool, basis, InStripes(pool, matrix, basis, true));
  return Product(pool, basis, Transposed(SquareRoot(pool, std::move(within))));
}

}  // namespace sumcor
