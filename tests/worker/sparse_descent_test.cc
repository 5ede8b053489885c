// The shortcuts that only large sparse views take, against plain arithmetic on the raw entries.
#include <cmath>
#include <numeric>

#include "core/base/random.h"
#include "core/data/sparse_matrix.h"
#include "tests/support/data.h"
#include "worker/matrix/data_matrix.h"
#include "worker/matrix/dense.h"
#include "worker/matrix/sparse.h"
#include "worker/solver/q_step.h"

namespace sumcor::test {
namespace {

constexpr int kRows = 6000;
constexpr int kColumns = 1300;

// Like words: column c is in about 0.4 / (1 + c / 8) of the rows.
std::vector<Triplet> Words() {
  Random random(1);
  std::vector<Triplet> triplets;
  for (int c = 0; c < kColumns; ++c) {
    const int step = static_cast<int>(2.5 * (1 + c / 8.0));
    for (int r = 0; r + step < kRows; r += step + 1)
      triplets.push_back({r + static_cast<int>(random.Below(step)), c, 1 + random.Uniform()});
  }
  return triplets;
}

// Column `source` of X, written out.
std::vector<double> Standardised(const SparseMatrix& by_columns, int source) {
  std::vector<double> x(kRows);
  for (auto at = by_columns.row_starts[source]; at < by_columns.row_starts[source + 1]; ++at)
    x[by_columns.columns[at]] += by_columns.values[at];
  const double mean = std::accumulate(x.begin(), x.end(), 0.0) / kRows;
  for (double& value : x) value -= mean;
  const double norm = std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
  for (double& value : x) value /= norm;
  return x;
}

// One pass from zero, which in one component is plain coordinate descent for the lasso.
void ExpectPlainDescent(const std::vector<Triplet>& triplets, int components, int varying,
                        double l1 = 0.004) {
  ThreadPool pool(2);
  const SparseMatrix raw = FromTriplets(kRows, kColumns, triplets);
  const SparseMatrix by_columns = sumcor::Transposed(raw);
  const auto matrix = MakeDataMatrix(pool, raw, {});
  ASSERT_EQ(matrix->columns().size(), varying);
  const Matrix target = Matrix::Random(kRows, components, Precision::kFloat, 2);
  const Matrix weights(varying, components, Precision::kFloat);
  const Matrix scores = Matrix::Like(target);
  QStep::For(pool, *matrix, static_cast<int>(weights.cols()))
      ->Minimize(target, {.l1 = l1}, 1, weights, scores);
  const Matrix product = Matrix::Like(scores);
  matrix->Multiply(pool, weights, product);
  const Matrix gradient = Matrix::Like(weights);
  matrix->MultiplyTransposed(pool, target, gradient);

  const int k = components - 1;
  const std::vector<double> wanted = Transposed(ToTable(ToDense(target)))[k];
  std::vector<double> residual = wanted;
  for (int j = 0; j < varying; ++j) {
    const std::vector<double> x = Standardised(by_columns, matrix->columns().source[j]);
    const double slope = std::inner_product(x.begin(), x.end(), residual.begin(), 0.0);
    const double weight = std::copysign(std::max(0.0, std::abs(slope) - l1), slope);
    ASSERT_NEAR(weights(j, k), weight, 1e-6) << j;
    ASSERT_NEAR(gradient(j, k), std::inner_product(x.begin(), x.end(), wanted.begin(), 0.0), 1e-6)
        << j;
    for (int r = 0; r < kRows; ++r) residual[r] -= weight * x[r];
  }
  for (int r = 0; r < kRows; ++r) {
    ASSERT_NEAR(scores(r, k), wanted[r] - residual[r], 1e-6) << r;
    ASSERT_NEAR(product(r, k), scores(r, k), 1e-6) << r;
  }
}

TEST(SparseDataMatrix, FrequentColumnsAndThreadsOnPanelsChangeNothing) {
  for (const int components : {3, 40, 70}) ExpectPlainDescent(Words(), components, kColumns);
  // With most rows of weights at zero, the product takes another way.
  ExpectPlainDescent(Words(), 70, kColumns, 0.035);
}

TEST(SparseDataMatrix, AWideViewMayHaveRepeatsZerosAndExtremes) {
  std::vector<Triplet> triplets = Words();
  triplets.push_back(triplets[5000]);
  ExpectPlainDescent(triplets, 2, kColumns);
  for (const double factor : {0.0, 1e-60, 1e60}) {
    triplets = Words();
    for (Triplet& entry : triplets) entry.value *= entry.col == 700 ? factor : 1;
    ExpectPlainDescent(triplets, 2, factor == 0 ? kColumns - 1 : kColumns);
  }
}

}  // namespace
}  // namespace sumcor::test
