#include "core/linalg/matrix_ops.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <absl/container/inlined_vector.h>

#include "core/base/interruption.h"
#include "core/linalg/blocking.h"
#include "core/linalg/team.h"
#include "core/linalg/thin_product.h"

namespace sumcor {
namespace {

// The rows at hand, in runs of at most `most` that do not cross the end of a segment.
std::vector<RowRange> CutRows(const MatrixView& shape, std::int64_t most) {
  const std::int64_t segment = SegmentRows(shape.total_rows(), shape.cols());
  std::vector<RowRange> runs;
  for (std::int64_t begin = 0; begin < shape.rows(); begin = runs.back().end) {
    const std::int64_t room = std::min(segment - begin % segment, shape.rows() - begin);
    runs.push_back({begin, begin + std::min(most, room)});
  }
  return runs;
}

// The parts of a product that no team ever shares: as few as keep the threads busy.
std::vector<RowRange> EvenParts(const MatrixView& a, const MatrixView& b) {
  constexpr std::int64_t kPartialBytes = 2 << 20;
  const std::int64_t most =
      std::min<std::int64_t>(16, kPartialBytes / (8 * a.cols() * b.cols() + 1));
  const std::int64_t count = std::max<std::int64_t>(1, std::min(a.rows() / 4096, most));
  std::vector<RowRange> parts(count);
  for (std::int64_t part = 0; part < count; ++part)
    parts[part] = {a.rows() * part / count, a.rows() * (part + 1) / count};
  return parts;
}

// If there are `terms`, their sum stands for both `a` and `b`.
struct Factors {
  MatrixView a;
  MatrixView b;
  bool symmetric = false;
  absl::Span<const Term> terms = {};
};

// Sets `out`, which is zero, to the rows of aᵀb from `first` on, summed over `rows`.
void MultiplyPart(const Factors& factors, RowRange rows, std::int64_t first,
                  const MatrixView& out) {
  constexpr std::int64_t kRun = 512;
  const auto& [a, b, symmetric, terms] = factors;
  const auto [begin, end] = rows;
  const GemmOptions options{.transpose_a = true, .upper_only = symmetric, .first_row = first};
  if (a.precision() == Precision::kDouble && terms.empty())
    return Gemm(out, a.Rows(begin, end), b.Rows(begin, end), options);
  const Matrix run(out.rows(), out.cols(), a.precision());
  const Matrix wide = Matrix::Like(out);
  const Matrix summed(terms.empty() ? 0 : std::min(kRun, end - begin), a.cols(), a.precision());
  for (std::int64_t r = begin; r < end; r += kRun) {
    const std::int64_t last = std::min(end, r + kRun);
    if (terms.empty()) {
      Gemm(run, a.Rows(r, last), b.Rows(r, last), options);
    } else {
      const MatrixView sum = summed.Rows(0, last - r);
      CombineRows(sum, terms, r);
      Gemm(run, sum, sum, options);
    }
    Copy(wide, run);
    Combine(out, {{1, out}, {1, wide}});
  }
}

// The parts' products are added in order. A small product is split between threads by its parts,
// and a large one by its own rows.
Matrix CrossProductOf(ThreadPool& pool, const Factors& factors,
                      const std::vector<RowRange>& parts) {
  constexpr std::int64_t kMaxPartialBytes = 8 << 20;
  constexpr std::int64_t kPanelRows = 5 * kRowQuantum;
  const std::int64_t count = std::ssize(parts);
  Team* team = factors.a.team();
  Matrix total(factors.a.cols(), factors.b.cols());
  const std::int64_t panels = DivideUp(total.rows(), kPanelRows);
  const auto panel_of = [&](const MatrixView& product, std::int64_t panel) {
    return product.Rows(panel * kPanelRows, std::min(total.rows(), (panel + 1) * kPanelRows));
  };
  if (team == nullptr &&
      (count == 1 || count * total.rows() * total.row_bytes() > kMaxPartialBytes)) {
    pool.For(panels, [&](std::int64_t panel) {
      const MatrixView out = panel_of(total, panel);
      MultiplyPart(factors, parts[0], panel * kPanelRows, out);
      const Matrix next(count > 1 ? out.rows() : 0, out.cols());
      for (std::int64_t part = 1; part < count; ++part) {
        ThrowIfInterrupted();
        SetZero(next);
        MultiplyPart(factors, parts[part], panel * kPanelRows, next);
        Combine(out, {{1, out}, {1, next}});
      }
    });
  } else {
    std::vector<Matrix> partial(count);
    for (Matrix& part : partial) part = Matrix::Like(total);
    pool.For(count * panels, [&](std::int64_t task) {
      MultiplyPart(factors, parts[task / panels], task % panels * kPanelRows,
                   panel_of(partial[task / panels], task % panels));
    });
    AddInTurn(team, {total.row<double>(0), total.row<double>(total.rows())}, [&] {
      for (const Matrix& part : partial) Combine(total, {{1, total}, {1, part}});
    });
  }
  for (std::int64_t r = 0; factors.symmetric && r < total.rows(); ++r) {
    for (std::int64_t c = 0; c < r; ++c) total.at(r, c) = total.at(c, r);
  }
  return total;
}

// Calls `body` on blocks of `block_rows`, with up to `task_blocks` of them in each task.
std::vector<double> ForBlocksOf(ThreadPool& pool, const MatrixView& shape, std::int64_t block_rows,
                                std::int64_t task_blocks, std::int64_t sum_count,
                                absl::FunctionRef<void(const Block&)> body) {
  const std::vector<RowRange> tasks = CutRows(shape, block_rows * task_blocks);
  std::vector<std::vector<double>> partial(tasks.size());
  pool.For(std::ssize(tasks), [&](std::int64_t task) {
    const auto [begin, end] = tasks[task];
    std::array<Matrix, Block::kScratchCount> scratch;
    partial[task].resize(sum_count);
    for (std::int64_t r = begin; r < end; r += block_rows) {
      body(Block(r, std::min(end, r + block_rows), shape, scratch.data(), partial[task].data()));
    }
  });
  std::vector<double> sums(sum_count);
  if (sum_count == 0) return sums;
  AddInTurn(shape.team(), sums, [&] {
    for (const std::vector<double>& part : partial)
      std::transform(sums.begin(), sums.end(), part.begin(), sums.begin(), std::plus());
  });
  return sums;
}

}  // namespace

std::vector<double> ForBlocks(ThreadPool& pool, const MatrixView& shape, std::int64_t sum_count,
                              absl::FunctionRef<void(const Block&)> body) {
  return ForBlocksOf(pool, shape, BlockRows(shape), kBlocksPerTask, sum_count, body);
}

void CombineRows(const MatrixView& out, absl::Span<const Term> terms, std::int64_t first) {
  absl::InlinedVector<Term, 8> rows(terms.begin(), terms.end());
  for (Term& term : rows) {
    if (term.matrix.rows() > 1) term.matrix = term.matrix.Rows(first, first + out.rows());
  }
  Combine(out, rows);
}

void Assign(ThreadPool& pool, const MatrixView& out, absl::Span<const Term> terms) {
  ForBlocks(pool, out, 0,
            [&](const Block& block) { CombineRows(block(out), terms, block.begin()); });
}

void Multiply(ThreadPool& pool, const MatrixView& out, const MatrixView& a, const MatrixView& b) {
  if (b.precision() != a.precision()) return Multiply(pool, out, a, Cast(b, a.precision()));
  const bool in_place = out.row(0) == a.row(0);
  const std::int64_t block_rows = std::max(BlockRows(a), (b.cols() <= 16 ? 1 : 4) * kRowQuantum);
  const std::int64_t task_blocks =
      DivideUp(kBlockBytes * kBlocksPerTask * 2, block_rows * a.row_bytes() + 1);
  ForBlocksOf(pool, out, block_rows, task_blocks, 0, [&](const Block& block) {
    Gemm(in_place ? block.scratch(0) : block(out), block(a), b);
    if (in_place) Copy(block(out), block.scratch(0));
  });
}

void AddProduct(ThreadPool& pool, const MatrixView& out, const MatrixView& a, const MatrixView& b) {
  if (b.precision() != a.precision()) return AddProduct(pool, out, a, Cast(b, a.precision()));
  ForBlocks(pool, out, 0,
            [&](const Block& block) { Gemm(block(out), block(a), b, {.accumulate = true}); });
}

Matrix Product(ThreadPool& pool, const MatrixView& a, const MatrixView& b) {
  assert(a.share() == nullptr || a.cols() == b.cols());
  Matrix out(a.rows(), b.cols(), a.precision(), a.share());
  Multiply(pool, out, a, b);
  return out;
}

Matrix CrossProduct(ThreadPool& pool, const MatrixView& a, const MatrixView& b) {
  if (a.cols() == b.cols()) return CrossProductOf(pool, {a, b}, CutRows(a, a.rows()));
  // Vectors run along the second factor, and a narrow one would leave their lanes idle.
  if (b.cols() <= 6 && b.cols() < b.stride() && a.cols() >= 32)
    return Transposed(CrossProductOf(pool, {b, a}, EvenParts(a, b)));
  return CrossProductOf(pool, {a, b}, EvenParts(a, b));
}

Matrix Gram(ThreadPool& pool, const MatrixView& a) {
  return CrossProductOf(pool, {a, a, true}, CutRows(a, a.rows()));
}

Matrix GramOfSum(ThreadPool& pool, absl::Span<const Term> terms) {
  const MatrixView& shape = terms[0].matrix;
  assert(shape.share() == nullptr);
  return CrossProductOf(pool, {shape, shape, true, terms}, EvenParts(shape, shape));
}

double InnerProduct(ThreadPool& pool, const MatrixView& a, const MatrixView& b) {
  return ForBlocks(pool, a, 1,
                   [&](const Block& block) { block.sums()[0] += Dot(block(a), block(b)); })[0];
}

std::vector<double> ColumnSquares(ThreadPool& pool, const MatrixView& a) {
  return ForBlocks(pool, a, a.stride(),
                   [&](const Block& block) { AddColumnDots(block(a), block(a), block.sums()); });
}

std::vector<double> RowSquares(const MatrixView& a) {
  std::vector<double> squares(a.rows());
  for (std::int64_t r = 0; r < a.rows(); ++r) squares[r] = Dot(a.Rows(r, r + 1), a.Rows(r, r + 1));
  return squares;
}

void CenterColumns(ThreadPool& pool, const MatrixView& a) {
  const std::vector<double> sums = ForBlocks(
      pool, a, a.stride(), [&](const Block& block) { AddColumnSums(block(a), block.sums()); });
  Assign(pool, a, {{1, a}, {-1, RowOf(sums, 1 / static_cast<double>(a.total_rows()), a)}});
}

Matrix RowOf(std::span<const double> values, double factor, const MatrixView& shape) {
  const Matrix row(1, shape.cols());
  for (std::int64_t k = 0; k < shape.cols(); ++k) row.at(0, k) = factor * values[k];
  return Cast(row, shape.precision());
}

void ScaleColumns(const MatrixView& a, std::span<const double> factors) {
  assert(std::ssize(factors) >= a.cols());
  WithType(a.precision(), [&]<typename T>(T) {
    const std::vector<T> cast(factors.begin(), factors.end());
    for (std::int64_t r = 0; r < a.rows(); ++r) {
      T* const row = a.row<T>(r);
      std::transform(row, row + a.cols(), cast.begin(), row, std::multiplies());
    }
  });
}

void ScaleColumnsToOne(ThreadPool& pool, const MatrixView& a, double negligible) {
  std::vector<double> factors = ColumnSquares(pool, a);
  for (double& factor : factors) factor = factor > negligible ? 1 / std::sqrt(factor) : 0;
  ScaleColumns(a, factors);
}

Matrix Diagonal(const std::vector<double>& values) {
  Matrix diagonal = Matrix::Identity(std::ssize(values));
  ScaleRows(diagonal, values);
  return diagonal;
}

Matrix Symmetrized(const MatrixView& a) {
  Matrix out = Transposed(a);
  Combine(out, {{0.5, out}, {0.5, a}});
  return out;
}

double Trace(const MatrixView& a) {
  double trace = 0;
  for (std::int64_t i = 0; i < a.rows(); ++i) trace += a(i, i);
  return trace;
}

}  // namespace sumcor
