// Threaded matrix operations. Work is cut by shape alone and partial sums are added in a fixed
// order, so no result depends on the number of threads, or of the shards in a Team.
#ifndef SUMCOR_CORE_LINALG_MATRIX_OPS_H_
#define SUMCOR_CORE_LINALG_MATRIX_OPS_H_

#include <cstdint>
#include <span>
#include <vector>

#include <absl/functional/function_ref.h>

#include "core/base/thread_pool.h"
#include "core/linalg/dense_kernels.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// A run of rows that is short enough for many matrices' share of it to stay in the cache, so that
// several kernels on one Block cost one trip through memory.
class Block {
 public:
  Block(std::int64_t begin, std::int64_t end, const MatrixView& shape, Matrix* scratch,
        double* sums)
      : begin_(begin), end_(end), shape_(shape), scratch_(scratch), sums_(sums) {}

  std::int64_t begin() const { return begin_; }
  std::int64_t end() const { return end_; }
  // This block's rows of `matrix`.
  MatrixView operator()(const MatrixView& matrix) const { return matrix.Rows(begin_, end_); }
  // Uninitialised rows in the block's shape; index < kScratchCount.
  MatrixView scratch(int index) const {
    if (scratch_[index].empty()) scratch_[index] = Matrix::Like((*this)(shape_));
    return scratch_[index].Rows(0, end_ - begin_);
  }
  // Totals to add to, which ForBlocks returns.
  double* sums() const { return sums_; }

  static constexpr int kScratchCount = 3;

 private:
  std::int64_t begin_;
  std::int64_t end_;
  MatrixView shape_;
  Matrix* scratch_;  // Made on first use, and shared with the later blocks of the task.
  double* sums_;
};

// Calls `body` on blocks that cover the rows of `shape`, and returns `sum_count` totals.
std::vector<double> ForBlocks(ThreadPool& pool, const MatrixView& shape, std::int64_t sum_count,
                              absl::FunctionRef<void(const Block&)> body);

// Combine, on the rows of the terms from `first` on.
void CombineRows(const MatrixView& out, absl::Span<const Term> terms, std::int64_t first);
// Overwrites the `older` iterate with the `newer` one, moved on by this share of the last move.
inline void MoveOn(double momentum, const MatrixView& older, const MatrixView& newer) {
  Combine(older, {{-momentum, older}, {1 + momentum, newer}});
}
// Combine, threaded.
void Assign(ThreadPool& pool, const MatrixView& out, absl::Span<const Term> terms);

// out = a · b. `out` may be `a`, and `b` may have any precision.
void Multiply(ThreadPool& pool, const MatrixView& out, const MatrixView& a, const MatrixView& b);
// out += a · b, for a small `b` in any precision.
void AddProduct(ThreadPool& pool, const MatrixView& out, const MatrixView& a, const MatrixView& b);

// out −= a · b, likewise.
inline void SubtractProduct(ThreadPool& pool, const MatrixView& out, const MatrixView& a,
                            const Matrix& b) {
  const Matrix negated = Matrix::Like(b);
  Combine(negated, {{-1, b}});
  AddProduct(pool, out, a, negated);
}

// a · b, in a's precision.
Matrix Product(ThreadPool& pool, const MatrixView& a, const MatrixView& b);

// aᵀ · b and aᵀ · a, in double precision. Floats are summed in short runs.
Matrix CrossProduct(ThreadPool& pool, const MatrixView& a, const MatrixView& b);
Matrix Gram(ThreadPool& pool, const MatrixView& a);
// Of Σ factor · matrix, which is never stored whole.
Matrix GramOfSum(ThreadPool& pool, absl::Span<const Term> terms);
// Σ a ∘ b.
double InnerProduct(ThreadPool& pool, const MatrixView& a, const MatrixView& b);

// The squared length of each column, and zeros for the padding.
std::vector<double> ColumnSquares(ThreadPool& pool, const MatrixView& a);
// That of each row.
std::vector<double> RowSquares(const MatrixView& a);
// Subtracts from each column its mean.
void CenterColumns(ThreadPool& pool, const MatrixView& a);

void ScaleColumns(const MatrixView& a, std::span<const double> factors);
// A column whose squared length is at most `negligible` becomes zero instead.
void ScaleColumnsToOne(ThreadPool& pool, const MatrixView& a, double negligible);
// One row holding `values` times `factor`.
Matrix RowOf(std::span<const double> values, double factor, const MatrixView& shape);
// Multiplies row r by factors[r].
inline void ScaleRows(const MatrixView& a, std::span<const double> factors) {
  ScaleRows(a, a, factors);
}
Matrix Diagonal(const std::vector<double>& values);
// (a + aᵀ) / 2.
Matrix Symmetrized(const MatrixView& a);
double Trace(const MatrixView& a);

inline bool IsZeroRow(const MatrixView& a, std::int64_t row) {
  for (std::int64_t k = 0; k < a.cols(); ++k) {
    if (a(row, k) != 0) return false;
  }
  return true;
}

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_MATRIX_OPS_H_
