#include "core/linalg/sparse_kernels.h"

#include <cmath>
#include <numeric>

#include "core/linalg/dense_kernels.h"
#include "tests/support/kernels.h"

namespace sumcor::test {
namespace {

// A third of a random matrix, as explicit columns and in the kernels' form.
struct SparseCase {
  SparseCase() {
    for (std::size_t j = 0; j < stored.size(); ++j) {
      for (std::uint32_t r = 0; r < stored[j].size(); ++r) {
        if ((r * 7 + j) % 3 != 0) stored[j][r] = 0;
        if (stored[j][r] != 0) entries.push_back({r, static_cast<float>(stored[j][r])});
      }
      starts.push_back(std::ssize(entries));
    }
    entries.resize(entries.size() + kEntryPadding);
    centred = Transposed(Centred(Transposed(stored)));
    for (std::size_t j = 0; j < stored.size(); ++j) {
      means.push_back(static_cast<float>(stored[j][0] - centred[j][0]));
      norms.push_back(
          std::inner_product(centred[j].begin(), centred[j].end(), centred[j].begin(), 0.0));
    }
  }
  SparseColumns columns() const {
    return {starts.data(), entries.data(), means.data(), norms.data()};
  }

  Table stored = TableOf(Matrix::Random(17, 41, Precision::kFloat, 9));
  Table centred;
  std::vector<std::int64_t> starts = {0};
  std::vector<SparseEntry> entries;
  std::vector<float> means;
  std::vector<double> norms;
};

TEST_P(Kernels, SparseProducts) {
  const SparseCase x;
  for (const int width : kWidths) {
    const Matrix q = Matrix::Random(17, width, Precision::kFloat, 1);
    const Matrix thin(41, width, Precision::kFloat);
    const Panel all{0, 17, 0, q.stride()};
    ScatterColumns(x.columns(), all, q, thin);
    EXPECT_LT(LargestGap(TableOf(thin), Times(Transposed(x.stored), TableOf(q))), 1e-5);
    SetZero(q);
    GatherColumns(x.columns(), all, thin, q);
    EXPECT_LT(LargestGap(TableOf(q), Times(x.stored, TableOf(thin))), 1e-5);
  }
}

TEST_P(Kernels, SparseDescent) {
  const SparseCase x;
  for (const Penalty& penalty : Penalties()) {
    for (const int width : kWidths) {
      const Matrix q = Matrix::Random(17, width, Precision::kFloat, 1);
      const Matrix residual = Matrix::Random(41, width, Precision::kFloat, 2);
      Table expected_q = TableOf(q);
      Table expected_residual = TableOf(residual);
      const std::vector<double> totals = Times({std::vector<double>(41, 1)}, expected_residual)[0];
      const double steps = ScalarDescent(x.centred, penalty, expected_q, expected_residual);

      std::vector<float> sums(totals.begin(), totals.end());
      sums.resize(q.stride());
      std::vector<float> drift(q.stride());
      std::vector<float> squares(q.stride());
      DescendSparse(x.columns(), {0, 17, 0, q.stride()}, penalty.strengths(), q, residual,
                    {sums.data(), drift.data(), squares.data()});
      Combine(residual,
              {{1, residual}, {1, MatrixView(drift.data(), 1, width, Precision::kFloat)}});
      EXPECT_LT(LargestGap(TableOf(q), expected_q), 1e-5);
      EXPECT_LT(LargestGap(TableOf(residual), expected_residual), 1e-5);
      EXPECT_NEAR(std::accumulate(squares.begin(), squares.end(), 0.0), steps, 1e-5 * steps);
    }
  }
}

// X = S − u aᵀ, which takes a centred unit vector u out of the columns.
TEST_P(Kernels, SparseDescentWithALowRankPart) {
  SparseCase x;
  Table u = Centred(TableOf(Matrix::Random(41, 1, Precision::kDouble, 4)));
  const double length = std::sqrt(Times(Transposed(u), u)[0][0]);
  for (std::vector<double>& row : u) row[0] /= length;
  const Table a = Times(x.centred, u);
  const Matrix loads(17, 1, Precision::kFloat);
  for (int j = 0; j < 17; ++j) {
    loads.row<float>(j)[0] = static_cast<float>(a[j][0]);
    x.norms[j] -= a[j][0] * a[j][0];
    for (int r = 0; r < 41; ++r) x.centred[j][r] -= a[j][0] * u[r][0];
  }
  for (const int width : kWidths) {
    const Penalty penalty{.ridge = 0.1, .l1 = 0.02};
    const Matrix q = Matrix::Random(17, width, Precision::kFloat, 1);
    const Matrix residual = Matrix::Random(41, width, Precision::kFloat, 2);
    Table expected_q = TableOf(q);
    Table expected_residual = TableOf(residual);
    const Table sums = Times({std::vector<double>(41, 1), Transposed(u)[0]}, expected_residual);
    const Matrix totals(5, width, Precision::kFloat);
    for (int t = 0; t < 2; ++t) std::copy(sums[t].begin(), sums[t].end(), totals.row<float>(t));
    const LowRankTotals part{loads, 1, totals.Rows(1, 2), totals.Rows(2, 3)};
    DescendSparse(x.columns(), {0, 17, 0, q.stride()}, penalty.strengths(), q, residual,
                  {totals.row<float>(0), totals.row<float>(3), totals.row<float>(4), &part});
    ScalarDescent(x.centred, penalty, expected_q, expected_residual);
    EXPECT_LT(LargestGap(TableOf(q), expected_q), 1e-5);
  }
}

// Each row must be its minimiser to half a unit, given the rounded rows before it.
void ExpectCoarsePass(const Table& columns, double ridge, const Table& before, const Table& after,
                      Table& residual) {
  for (std::size_t j = 0; j < columns.size(); ++j) {
    Table best = {before[j]};
    Table unused = residual;
    ScalarDescent({columns[j]}, {.ridge = ridge}, best, unused);
    const double largest = LargestGap(best, {std::vector<double>(best[0].size())});
    EXPECT_LE(LargestGap({after[j]}, best), largest / 250 + 1e-6);
    for (std::size_t r = 0; r < residual.size(); ++r) {
      for (std::size_t k = 0; k < best[0].size(); ++k)
        residual[r][k] -= columns[j][r] * (after[j][k] - before[j][k]);
    }
  }
}

TEST_P(Kernels, CoarseDescent) {
  const SparseCase x;
  for (const int width : kWidths) {
    const Matrix q = Matrix::Random(17, width, Precision::kFloat, 1);
    const Matrix residual = Matrix::Random(41, width, Precision::kFloat, 2);
    const Panel all{0, 17, 0, q.stride()};
    std::vector<std::int8_t> multiples(17 * q.stride());
    std::vector<std::uint16_t> units(17);
    const CoarsePanel coarse{multiples.data(), units.data()};
    for (const MatrixView& from : {MatrixView(q), MatrixView()}) {
      const Table before = TableOf(q);
      Table expected = TableOf(residual);
      const std::vector<double> totals = Times({std::vector<double>(41, 1)}, expected)[0];
      std::vector<float> sums(totals.begin(), totals.end());
      sums.resize(q.stride());
      const Matrix outputs(3, width, Precision::kFloat);  // Drift, squared steps and weights.
      DescendCoarsely(x.columns(), all, 0.3, from, coarse, residual,
                      {sums.data(), outputs.row<float>(0), outputs.row<float>(1), nullptr,
                       outputs.row<float>(2)});
      WidenRows(coarse, all, q);
      Combine(residual, {{1, residual}, {1, outputs.Rows(0, 1)}});
      ExpectCoarsePass(x.centred, 0.3, before, TableOf(q), expected);
      EXPECT_LT(LargestGap(TableOf(residual), expected), 1e-5);
      const std::vector<double> squares = TableOf(outputs)[2];
      EXPECT_NEAR(std::accumulate(squares.begin(), squares.end(), 0.0), Dot(q, q), 1e-4);
    }
  }
}

}  // namespace
}  // namespace sumcor::test
