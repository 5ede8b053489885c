#include "core/linalg/dense_kernels.h"

#include <cmath>
#include <numeric>

#include "core/linalg/large_product.h"
#include "core/linalg/matrix_ops.h"
#include "tests/support/kernels.h"

namespace sumcor::test {
namespace {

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

}  // namespace
}  // namespace sumcor::test
