// Every vector kernel against a scalar reference, on every instruction set that this CPU has.
#include <cmath>
#include <numeric>

#include "core/linalg/dense_kernels.h"
#include "core/linalg/descent_kernels.h"
#include "core/linalg/large_product.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/simd_dispatch.h"
#include "core/problem/penalty.h"
#include "tests/support/data.h"

namespace sumcor::test {
namespace {

constexpr std::array kWidths = {1, 5, 8, 13, 24, 100, 131};
constexpr std::array kPrecisions = {Precision::kFloat, Precision::kDouble};

Table TableOf(const MatrixView& matrix) { return ToTable(ToDense(matrix)); }
double Slack(Precision precision) { return precision == Precision::kFloat ? 2e-5 : 1e-12; }

std::vector<Penalty> Penalties() {
  return {{},
          {.ridge = 0.3},
          {.l1 = 0.05},
          {.l21 = 0.1},
          {.ridge = 0.1, .l1 = 0.02, .l21 = 0.05},
          {.nonneg = true},
          {.l1 = 0.02, .l21 = 0.05, .nonneg = true}};
}

// argmin ½ curvature ‖q‖² − <pull, q> + penalty
std::vector<double> RowMinimum(std::vector<double> pull, double curvature, const Penalty& penalty) {
  for (double& z : pull)
    z = penalty.nonneg && z < 0 ? 0 : std::copysign(std::max(0.0, std::abs(z) - penalty.l1), z);
  const double norm = std::sqrt(std::inner_product(pull.begin(), pull.end(), pull.begin(), 0.0));
  for (double& z : pull)
    z *= norm > penalty.l21 ? (1 - penalty.l21 / norm) / (curvature + 2 * penalty.ridge) : 0;
  return pull;
}

// One pass of coordinate descent over explicit columns. Returns Σ ‖x_j‖² ‖Δq_j‖².
double ScalarDescent(const Table& columns, const Penalty& penalty, Table& q, Table& residual) {
  double steps = 0;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const double norm =
        std::inner_product(columns[j].begin(), columns[j].end(), columns[j].begin(), 0.0);
    std::vector<double> pull = Times({columns[j]}, residual)[0];
    for (std::size_t k = 0; k < pull.size(); ++k) pull[k] += norm * q[j][k];
    const std::vector<double> next = RowMinimum(pull, norm, penalty);
    for (std::size_t k = 0; k < pull.size(); ++k) {
      steps += norm * std::pow(next[k] - q[j][k], 2);
      for (std::size_t r = 0; r < residual.size(); ++r)
        residual[r][k] -= columns[j][r] * (next[k] - q[j][k]);
    }
    q[j] = next;
  }
  return steps;
}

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

class Kernels : public testing::TestWithParam<InstructionSet> {
  void SetUp() override {
    if (GetParam() > best_) GTEST_SKIP() << "this CPU lacks it";
    ChosenInstructionSet() = GetParam();
  }
  void TearDown() override { ChosenInstructionSet() = best_; }

  const InstructionSet best_ = ChosenInstructionSet();
};

TEST_P(Kernels, CombineAndReductions) {
  for (const Precision precision : kPrecisions) {
    for (const int width : kWidths) {
      const Matrix a = Matrix::Random(301, width, precision, 1);
      const Matrix b = Matrix::Random(301, width, precision, 2);
      const Matrix row = Matrix::Random(1, width, precision, 3);
      Table combined = TableOf(a);
      Table expected(2, std::vector<double>(a.stride()));
      for (int r = 0; r < 301; ++r) {
        for (int k = 0; k < width; ++k) {
          combined[r][k] = 3 * a(r, k) + 0.5 * b(r, k) - row(0, k);
          expected[0][k] += a(r, k);
          expected[1][k] += a(r, k) * b(r, k);
        }
      }
      Table sums(2, std::vector<double>(a.stride()));
      AddColumnSums(a, sums[0].data());
      AddColumnDots(a, b, sums[1].data());
      EXPECT_LT(LargestGap(sums, expected), Slack(precision));
      EXPECT_NEAR(Dot(a, b), std::accumulate(expected[1].begin(), expected[1].end(), 0.0),
                  Slack(precision));
      EXPECT_EQ(LargestMagnitude(a), LargestGap(TableOf(a), TableOf(Matrix::Like(a))));
      const Matrix scaled = Clone(b);
      AddScaledColumns(scaled, a, scaled, row);
      EXPECT_NEAR(scaled(300, width - 1), a(300, width - 1) + b(300, width - 1) * row(0, width - 1),
                  Slack(precision));
      Combine(a, {{1, b}, {-1, row}, {1, b}, {-2, b}, {0.25, b}, {0.25, b}, {3, a}});
      EXPECT_LT(LargestGap(TableOf(a), combined), Slack(precision));
    }
  }
}

TEST_P(Kernels, Products) {
  ThreadPool pool(2);
  for (const Precision precision : kPrecisions) {
    for (const int width : kWidths) {
      const Matrix a = Matrix::Random(139, width, precision, 1);
      const Matrix b = Matrix::Random(139, 1 + 150 / width, precision, 2);
      const Matrix square = Matrix::Random(width, width, precision, 3);
      const Table left = TableOf(a);
      EXPECT_LT(LargestGap(TableOf(CrossProduct(pool, a, b)), Times(Transposed(left), TableOf(b))),
                Slack(precision));
      EXPECT_LT(LargestGap(TableOf(Gram(pool, a)), Times(Transposed(left), left)),
                Slack(precision));
      Multiply(pool, a, a, square);
      EXPECT_LT(LargestGap(TableOf(a), Times(left, TableOf(square))), Slack(precision));
    }
  }
}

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

TEST_P(Kernels, LargeProducts) {
  ThreadPool pool(2);
  for (const auto& [rows, depth, cols] : {std::tuple(1, 1, 1), {48, 300, 24}, {203, 37, 50}}) {
    const Matrix a = Matrix::Random(rows, depth, Precision::kDouble, 1);
    const Matrix b = Matrix::Random(cols, depth, Precision::kDouble, 2);
    const Matrix before = Matrix::Random(rows, cols, Precision::kDouble, 3);
    const Matrix out = Clone(before);
    MultiplyAdd(pool, out, -2, a, Strided(b).T());
    const Matrix gram = LargeGram(pool, b);
    double worst = 0;
    for (int r = 0; r < rows; ++r) {
      for (int c = 0; c < cols; ++c) {
        double sum = before(r, c);
        for (int d = 0; d < depth; ++d) sum -= 2 * a(r, d) * b(c, d);
        worst = std::max(worst, std::abs(out(r, c) - sum));
      }
    }
    for (int r = 0; r < depth; ++r) {
      for (int c = 0; c < depth; ++c) {
        double sum = 0;
        for (int d = 0; d < cols; ++d) sum += b(d, r) * b(d, c);
        worst = std::max(worst, std::abs(gram(r, c) - sum));
      }
    }
    EXPECT_LT(worst, 1e-13) << rows;
  }
}

std::string NameOf(const testing::TestParamInfo<InstructionSet>& info) {
  return std::vector<std::string>{"Baseline", "Sse4", "Avx2", "Avx512"}[info.index];
}

INSTANTIATE_TEST_SUITE_P(EveryInstructionSet, Kernels,
                         testing::Values(InstructionSet::kBaseline, InstructionSet::kSse4,
                                         InstructionSet::kAvx2, InstructionSet::kAvx512),
                         NameOf);

}  // namespace
}  // namespace sumcor::test
