#include "core/linalg/descent_kernels.h"

#include <numeric>

#include "core/linalg/matrix_ops.h"
#include "tests/support/kernels.h"

namespace sumcor::test {
namespace {

TEST_P(Kernels, DescentOfOneComponent) {
  const Matrix columns = Matrix::Random(17, 41, Precision::kDouble, 5);
  const std::vector<double> norms = RowSquares(columns);
  std::vector<std::int32_t> order(17);
  std::iota(order.begin(), order.end(), 0);
  for (const Penalty& penalty : Penalties()) {
    if (penalty.l21 > 0) continue;
    const Matrix q = Matrix::Random(1, 17, Precision::kDouble, 1);
    const Matrix residual = Matrix::Random(1, 41, Precision::kDouble, 2);
    Table expected_q = Transposed(TableOf(q));
    Table expected_residual = Transposed(TableOf(residual));
    const double steps = ScalarDescent(TableOf(columns), penalty, expected_q, expected_residual);
    EXPECT_NEAR(
        DescendComponent({columns, false, norms.data()}, order, penalty.strengths(), q, residual),
        steps, 1e-12 * steps);
    EXPECT_LT(LargestGap(TableOf(q), Transposed(expected_q)), 1e-12);
    EXPECT_LT(LargestGap(TableOf(residual), Transposed(expected_residual)), 1e-12);
  }
}

TEST_P(Kernels, DenseDescentInBothForms) {
  ThreadPool pool(1);
  const Matrix x = Matrix::Random(41, 17, Precision::kDouble, 5);
  const Matrix columns = Transposed(x);
  const Matrix gram = Gram(pool, x);
  std::vector<double> norms;
  std::vector<std::int32_t> order;
  for (int j = 0; j < 17; ++j) {
    norms.push_back(gram(j, j));
    order.push_back(j);
  }
  for (const Penalty& penalty : Penalties()) {
    for (const int width : kWidths) {
      for (const bool covariance : {false, true}) {
        const Matrix q = Matrix::Random(17, width, Precision::kDouble, 1);
        Matrix residual = Matrix::Random(41, width, Precision::kDouble, 2);
        Table expected_q = TableOf(q);
        Table expected_residual = TableOf(residual);
        const double steps =
            ScalarDescent(TableOf(columns), penalty, expected_q, expected_residual);
        if (covariance) residual = CrossProduct(pool, x, residual);
        EXPECT_NEAR(DescendDense({covariance ? gram : columns, covariance, norms.data()}, order,
                                 penalty.strengths(), q, residual),
                    steps, 1e-10);
        EXPECT_LT(LargestGap(TableOf(q), expected_q), 1e-12);
      }
    }
  }
}

TEST_P(Kernels, Shrink) {
  for (const Precision precision : kPrecisions) {
    for (const Penalty& penalty : Penalties()) {
      for (const int width : kWidths) {
        const Matrix q = Matrix::Random(200, width, precision, 1);
        Table expected = TableOf(q);
        for (auto& row : expected) row = RowMinimum(row, 1, penalty);
        Shrink(penalty.strengths(), q);
        EXPECT_LT(LargestGap(TableOf(q), expected), Slack(precision));
      }
    }
  }
}

}  // namespace
}  // namespace sumcor::test
