#include "worker/matrix/data_matrix.h"

#include <cmath>

#include "tests/support/kkt.h"
#include "worker/matrix/dense.h"
#include "worker/matrix/sparse.h"
#include "worker/solver/proximal_gradient.h"

namespace sumcor::test {
namespace {

// X itself, in the file's column order.
Table Explicit(DataMatrix& matrix, std::int64_t features) {
  ThreadPool pool(1);
  const Matrix picker(matrix.columns().size(), features);
  for (std::int64_t j = 0; j < picker.rows(); ++j) picker.at(j, matrix.columns().source[j]) = 1;
  const Matrix x(matrix.rows(), features, matrix.precision());
  matrix.Multiply(pool, Cast(picker, matrix.precision()), x);
  return ToTable(ToDense(x));
}

TEST(DataMatrix, SparseAndDenseAgreeEvenWhenAMeanDwarfsItsSpread) {
  Table table = SharedFactors(50, {6}, 1, 0.7)[0];
  for (auto& row : table) {
    row[1] += 1e9;
    row[4] = 0;
  }
  ThreadPool pool(1);
  const auto dense = MakeDataMatrix(pool, std::get<DenseMatrix>(DenseView("", table).data), {});
  const auto sparse = MakeDataMatrix(pool, std::get<SparseMatrix>(SparseView("", table).data), {});
  EXPECT_EQ(sparse->columns().size(), 5);
  const Table x = Explicit(*sparse, 6);
  EXPECT_LT(LargestGap(x, Explicit(*dense, 6)), 1e-6);
  EXPECT_NEAR(Times(Transposed(x), x)[1][1], 1, 1e-6);
}

TEST(DataMatrix, NearlyCollinearSparseColumnsGetExactSteps) {
  std::vector<Table> tables = SharedFactors(400, {4, 4}, 1, 0.6);
  for (auto& row : tables[0])
    row = {row[0], row[0] + 1e-3 * row[1], row[2] + 1e9, row[2] + 1e-3 * row[3], 0};
  std::vector<double> expected = CanonicalCorrelations(tables[0], tables[1]);
  expected.resize(2);
  for (const char* kinds : {"dd", "sd"}) {
    const Summary summary = Must(Fit(Views(tables, kinds), {})).summary();
    EXPECT_EQ(summary.termination, Termination::kConverged);
    EXPECT_THAT(summary.correlations, testing::Pointwise(testing::DoubleNear(1e-5), expected))
        << kinds;
  }
}

TEST(DataMatrix, RepeatedEntriesAddUp) {
  ThreadPool pool(1);
  const auto sparse =
      MakeDataMatrix(pool, SparseMatrix{3, 2, {0, 3, 4, 4}, {1, 0, 1, 0}, {2, 1, 3, 7}}, {});
  const auto dense = MakeDataMatrix(pool, DenseMatrix{3, 2, {1, 5, 7, 0, 0, 0}}, {});
  EXPECT_LT(LargestGap(Explicit(*sparse, 2), Explicit(*dense, 2)), 1e-6);
}

TEST(DataMatrix, SpectralNormIsATightUpperBound) {
  // Uncentred and diagonal: ‖X‖² is 3² / L.
  ThreadPool pool(1);
  const auto matrix =
      MakeDataMatrix(pool, DenseMatrix{3, 3, {3, 0, 0, 0, 2, 0, 0, 0, 1}}, {false, Scale::kNone});
  EXPECT_THAT(SquaredSpectralNorm(pool, *matrix), testing::AllOf(testing::Ge(3), testing::Le(3.2)));
}

}  // namespace
}  // namespace sumcor::test
