// Every vector kernel against a scalar reference, on every instruction set that this CPU has.
#include <cmath>
#include <numeric>

#include "core/linalg/dense_kernels.h"
#include "core/linalg/descent_kernels.h"
#include "core/linalg/large_product.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/simd_dispatch.h"
#include "core/linalg/sparse_kernels.h"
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

// The largest gap between `out` and what `expected` gives for each row and column.
template <typename Expected>
double GapTo(const MatrixView& out, Expected expected) {
  Table table = TableOf(out);
  for (std::int64_t r = 0; r < out.rows(); ++r) {
    for (std::int64_t k = 0; k < out.cols(); ++k) table[r][k] = expected(r, k);
  }
  return LargestGap(TableOf(out), table);
}

TEST_P(Kernels, EntryByEntry) {
  std::vector<double> factors(37);
  std::iota(factors.begin(), factors.end(), -3);
  for (const Precision precision : kPrecisions) {
    for (const int width : kWidths) {
      const Matrix a = Matrix::Random(37, width, precision, 1);
      const Matrix b = Matrix::Random(37, width, precision, 2);
      const Matrix out = Clone(b);
      const double slack = Slack(precision);
      AddDifference(out, 3, a, b);
      EXPECT_LT(GapTo(out, [&](auto r, auto k) { return 3 * a(r, k) - 2 * b(r, k); }), slack);
      ScaleRows(out, a, factors);
      EXPECT_LT(GapTo(out, [&](auto r, auto k) { return factors[r] * a(r, k); }), slack);
      SquareEntries(out, a);
      EXPECT_LT(GapTo(out, [&](auto r, auto k) { return a(r, k) * a(r, k); }), slack);
    }
  }
}

TEST_P(Kernels, SumsOverRows) {
  for (const Precision precision : kPrecisions) {
    for (const int width : kWidths) {
      const auto random = [&](int seed) { return Matrix::Random(301, width, precision, seed); };
      const Matrix fresh = random(1);
      const Matrix scores = random(2);
      const Matrix earlier = random(3);
      const Matrix basis = random(4);
      std::vector<double> expected(5);
      for (int r = 0; r < 301; ++r) {
        double squares = 0;
        for (int k = 0; k < width; ++k) {
          const double move = fresh(r, k) - basis(r, k);
          expected[0] += std::pow(scores(r, k) - fresh(r, k), 2);
          expected[1] += move * move;
          expected[2] += move * (fresh(r, k) - earlier(r, k));
          expected[3] = std::max(expected[3], std::abs(move));
          expected[4] += 0.01 * std::abs(fresh(r, k));
          squares += fresh(r, k) * fresh(r, k);
        }
        expected[4] += 0.02 * std::sqrt(squares);
      }
      BasisMoves moves;
      AdoptBasis({fresh, scores, earlier, basis}, moves);
      EXPECT_LT(LargestGap({{moves.infeasibility, moves.movement, moves.alignment, moves.largest,
                             SparseNorms(0.01, 0.02, fresh)}},
                           {expected}),
                width * Slack(precision));
      EXPECT_EQ(TableOf(basis), TableOf(fresh));
    }
  }
}

TEST_P(Kernels, SubtractRows) {
  const std::vector<double> shares = {0.5, -2, 3};
  for (const int width : kWidths) {
    const Matrix rows = Matrix::Random(3, width, Precision::kDouble, 1);
    const Matrix out = Clone(rows.Rows(2, 3));
    SubtractRows(out, rows, shares.data());
    EXPECT_LT(
        GapTo(out,
              [&](auto, auto k) { return 2 * rows(1, k) - 0.5 * rows(0, k) - 2 * rows(2, k); }),
        1e-12);
  }
}

TEST_P(Kernels, Panels) {
  for (const int width : kWidths) {
    const Matrix a = Matrix::Random(37, width, Precision::kFloat, 1);
    const Matrix b = Matrix::Random(37, width, Precision::kFloat, 2);
    const Matrix offset = Matrix::Random(1, width, Precision::kFloat, 3);
    std::vector<Matrix> panels;
    for (int first = 0; first < width; first += 32)
      panels.emplace_back(37, std::min(32, width - first), Precision::kFloat);
    const std::vector<MatrixView> views(panels.begin(), panels.end());
    SubtractIntoPanels(views, a, b);
    for (std::int64_t p = 0; p < std::ssize(panels); ++p) {
      EXPECT_LT(
          GapTo(panels[p], [&](auto r, auto k) { return a(r, 32 * p + k) - b(r, 32 * p + k); }),
          1e-6);
    }
    const Matrix out = Matrix::Like(a);
    SubtractFromPanels(views, a, out, offset);
    EXPECT_LT(GapTo(out, [&](auto r, auto k) { return b(r, k) - offset(0, k); }), 1e-6);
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
