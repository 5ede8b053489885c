#include <algorithm>
#include <cmath>

#include "core/data/covariance.h"
#include "core/linalg/large_product.h"
#include "core/linalg/leading_eigenvectors.h"
#include "core/linalg/pivoted_cholesky.h"
#include "core/linalg/shifted_solver.h"
#include "core/linalg/symmetric_eigen.h"
#include "tests/support/data.h"

namespace sumcor::test {
namespace {

double GapBetween(const MatrixView& a, const MatrixView& b) {
  const Matrix gap = Matrix::Like(a);
  Combine(gap, {{1, a}, {-1, b}});
  return LargestMagnitude(gap);
}

Matrix RandomGram(ThreadPool& pool, std::int64_t rank, std::int64_t size) {
  return Gram(pool, Matrix::Random(rank, size, Precision::kDouble, size));
}

TEST(ShiftedSolver, SolvesForEveryShiftWhateverTheThreads) {
  ThreadPool one(1);
  ThreadPool three(3);
  for (const auto& [rank, size] : {std::pair(5, 1), {9, 25}, {40, 26}, {30, 75}, {400, 301}}) {
    const Matrix gram = RandomGram(one, rank, size);
    const Matrix right = Matrix::Random(size, 3, Precision::kDouble, 1);
    ShiftedSolver solver(gram, true);
    for (const double shift : {1e-4, 3.0, 1e-4}) {
      const Matrix solution = solver.Solve(one, right, shift);
      const Matrix back = Product(one, gram, solution);
      Combine(back, {{1, back}, {shift, solution}});
      EXPECT_LT(GapBetween(back, right), 1e-9) << size;
      EXPECT_EQ(GapBetween(solution, ShiftedSolver(gram, true).Solve(three, right, shift)), 0);
    }
  }
}

TEST(SquareRoot, AndItsInverseFindTheRankAcrossBlocks) {
  ThreadPool pool(2);
  for (const auto& [rank, size] : {std::pair(300, 210), {150, 210}, {96, 200}, {20, 200}}) {
    const Matrix gram = RandomGram(pool, rank, size);
    const Matrix root = SquareRoot(pool, Clone(gram));
    EXPECT_EQ(root.rows(), std::min(rank, size));
    EXPECT_LT(GapBetween(Gram(pool, root), gram), 1e-12);
    const Matrix inverse = Decompose(gram).Apply([](double x) { return x > 1e-9 ? 1 / x : 0; });
    EXPECT_LT(GapBetween(Gram(pool, InverseRoot(pool, gram, 0, true)), inverse), 1e-9);
  }
}

TEST(LeadingEigenvectors, AreFoundHoweverCloseTheEigenvaluesLie) {
  ThreadPool pool(1);
  const Matrix gram = RandomGram(pool, 70, 60);
  const Spectrum truth = Decompose(gram);
  for (const double spread : {1.0, 1e-6}) {
    const auto apply = [&](const MatrixView& vectors) -> absl::StatusOr<Matrix> {
      Matrix image = Product(pool, gram, vectors);
      Combine(image, {{spread, image}, {1, vectors}});
      return image;
    };
    const LeadingEigenvectors found = Must(FindLeadingEigenvectors(
        pool, apply, Matrix::Random(60, 4, Precision::kDouble, 2), 1e-7, 200));
    EXPECT_LT(found.products, 160);
    const Matrix overlap = CrossProduct(pool, truth.vectors, found.vectors);
    for (int k = 0; k < 4; ++k) {
      EXPECT_NEAR((found.values[k] - 1) / spread, truth.values[k], 1e-7);
      EXPECT_NEAR(std::abs(overlap(k, k)), 1, 1e-8);
    }
  }
}

TEST(Moments, StandInRowsHaveThemDespiteLargeMeans) {
  ThreadPool pool(2);
  Table table = SharedFactors(1300, {7}, 3)[0];
  const Table covariance = Covariance(Centred(table), Centred(table));
  for (std::vector<double>& row : table) row[2] += 1e7;
  const ChosenRows reversed{std::get<DenseMatrix>(DenseView("", table).data),
                            [](std::int64_t r) { return 1299 - r; }};
  const Table made_up = ToTable(StandInRows(pool, CovarianceOf(pool, {reversed}, 1300), {7}, 0)[0]);
  EXPECT_LT(LargestGap(Covariance(Centred(made_up), Centred(made_up)), covariance), 1e-6);
  EXPECT_NEAR(made_up[0][2] - Centred(made_up)[0][2], table[0][2] - Centred(table)[0][2], 1e-6);
}

}  // namespace
}  // namespace sumcor::test
