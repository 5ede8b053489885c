#include "core/linalg/shifted_solver.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/blocking.h"
#include "core/linalg/large_product.h"
#include "core/linalg/pivoted_cholesky.h"

namespace sumcor {
namespace {

// A ← Hᵀ A H on the upper triangle of A, where H = I + V T Vᵀ. That is A + V Wᵀ + W Vᵀ, with
// Y = A V T and W = Y + ½ V Tᵀ Vᵀ Y.
void ReflectBothSides(ThreadPool& pool, const MatrixView& vectors, const MatrixView& mixing,
                      const Strided& upper) {
  constexpr std::int64_t kStripe = 240;

  const std::int64_t size = upper.rows;
  const std::int64_t count = vectors.cols();
  const Matrix mixed = Product(pool, vectors, mixing);
  const Matrix update(size, count);
  const auto height = [&](std::int64_t first) { return std::min(kStripe, size - first); };
  for (std::int64_t first = 0; first < size; first += kStripe)
    MirrorUpper(upper.Part(first, first, height(first), height(first)));
  pool.For(DivideUp(size, kStripe), [&](std::int64_t stripe) {
    const std::int64_t first = stripe * kStripe;
    const MatrixView out = update.Rows(first, first + height(first));
    MultiplyAdd(pool, out, 1, upper.Part(0, first, first, out.rows()).T(), mixed.Rows(0, first));
    MultiplyAdd(pool, out, 1, upper.Part(first, first, out.rows(), size - first),
                mixed.Rows(first, size));
  });
  const Matrix inner = CrossProduct(pool, mixed, update);
  Combine(inner, {{0.5, inner}});
  AddProduct(pool, update, vectors, inner);

  const Matrix both(size, 3 * count);  // V, W, V
  for (std::int64_t r = 0; r < size; ++r) {
    double* to = std::copy_n(vectors.row<double>(r), count, both.row<double>(r));
    std::copy_n(vectors.row<double>(r), count, std::copy_n(update.row<double>(r), count, to));
  }
  MultiplyAdd(pool, upper, 1, Strided(both).Part(0, 0, size, 2 * count),
              Strided(both).Part(0, count, size, 2 * count).T(), Triangle::kUpper);
}

}  // namespace

// Turns the rows of `panel` into a lower triangle, by one Householder reflection for each.
BandForm::Reflections BandForm::Annihilate(const MatrixView& panel) {
  const std::int64_t count = std::min(panel.rows(), panel.cols());
  const Matrix vectors(count, panel.cols());
  Matrix mixing(count, count);
  for (std::int64_t k = 0; k < count; ++k) {
    const MatrixView vector = vectors.Rows(k, k + 1);
    std::copy_n(&panel.at(k, k), panel.cols() - k, &vector.at(0, k));
    const double length = std::sqrt(Dot(vector, vector));
    if (!(length > 1e-145)) continue;
    vector.at(0, k) += std::copysign(length, vector.at(0, k));
    Combine(vector, {{1 / std::sqrt(Dot(vector, vector)), vector}});
    for (std::int64_t r = k; r < panel.rows(); ++r) {
      const MatrixView row = panel.Rows(r, r + 1);
      Combine(row, {{1, row}, {-2 * Dot(row, vector), vector}});
    }
    mixing.at(k, k) = -2;
    for (std::int64_t t = 0; t < k; ++t) {
      const double overlap = -2 * Dot(vectors.Rows(t, t + 1), vector);
      for (std::int64_t r = 0; r <= t; ++r) mixing.at(r, k) += mixing.at(r, t) * overlap;
    }
  }
  return {Transposed(vectors), std::move(mixing)};
}

BandForm::BandForm(ThreadPool& pool, Matrix symmetric)
    : width_(symmetric.rows() > 1000 ? 48 : 24), band_(symmetric.rows(), width_ + 1) {
  const std::int64_t size = symmetric.rows();
  for (std::int64_t first = 0; first + width_ + 1 < size; first += width_) {
    const std::int64_t start = first + width_;
    const std::int64_t rest = size - start;
    const Matrix panel(width_, rest);
    for (std::int64_t r = 0; r < width_; ++r)
      std::copy_n(&symmetric.at(first + r, start), rest, &panel.at(r, 0));
    const auto& [vectors, mixing] = reflections_.emplace_back(Annihilate(panel));
    for (std::int64_t r = 0; r < width_; ++r)
      std::copy_n(&panel.at(r, 0), std::min(r + 1, rest), &symmetric.at(first + r, start));
    ReflectBothSides(pool, vectors, mixing, Strided(symmetric).Part(start, start, rest, rest));
  }
  for (std::int64_t r = 0; r < size; ++r)
    std::copy_n(&symmetric.at(r, r), std::min(width_ + 1, size - r), &band_.at(r, 0));
}

void BandForm::Factor(double shift) {
  const std::int64_t size = band_.rows();
  shift_ = shift;
  factor_rows_ = Clone(band_);
  factor_columns_ = Matrix::Like(band_);
  for (std::int64_t r = 0; r < size; ++r) {
    double* const row = factor_rows_.row<double>(r);
    const std::int64_t count = std::min(width_, size - 1 - r);
    row[0] = std::sqrt(row[0] + shift);
    for (std::int64_t c = 1; c <= count; ++c) row[c] /= row[0];
    for (std::int64_t c = 1; c <= count; ++c) {
      factor_columns_.at(r + c, width_ - c) = row[c];
      double* __restrict later = factor_rows_.row<double>(r + c);
      for (std::int64_t t = c; t <= count; ++t) later[t - c] -= row[c] * row[t];
    }
  }
}

Matrix BandForm::Solve(const MatrixView& right, double shift) {
  if (factor_rows_.empty() || shift != shift_) Factor(shift);
  const std::int64_t size = right.rows();
  Matrix solution = Clone(right);
  const auto reflect = [&](const Reflections& block, bool transposed) {
    const MatrixView rows = solution.Rows(size - block.vectors.rows(), size);
    const Matrix overlap(block.mixing.rows(), right.cols());
    const Matrix mixed = Matrix::Like(overlap);
    Gemm(overlap, block.vectors, rows, {.transpose_a = true});
    Gemm(mixed, block.mixing, overlap, {.transpose_a = transposed});
    Gemm(rows, block.vectors, mixed, {.accumulate = true});
  };
  const auto substitute = [&](std::int64_t r, std::int64_t first, std::int64_t last,
                              const double* coefficients) {
    const MatrixView row = solution.Rows(r, r + 1);
    SubtractRows(row, solution.Rows(first, last), coefficients);
    const double factor = 1 / factor_rows_.at(r, 0);
    for (std::int64_t k = 0; k < row.cols(); ++k) row.at(0, k) *= factor;
  };
  for (const Reflections& block : reflections_) reflect(block, true);
  for (std::int64_t r = 0; r < size; ++r) {
    const std::int64_t count = std::min(width_, r);
    substitute(r, r - count, r, factor_columns_.row<double>(r) + width_ - count);
  }
  for (std::int64_t r = size - 1; r >= 0; --r)
    substitute(r, r + 1, std::min(size, r + 1 + width_), factor_rows_.row<double>(r) + 1);
  for (auto block = reflections_.rbegin(); block != reflections_.rend(); ++block)
    reflect(*block, false);
  return solution;
}

ShiftedSolver::ShiftedSolver(const MatrixView& gram, bool own_units)
    : gram_(gram), own_units_(own_units), trace_(Trace(gram)) {}

bool ShiftedSolver::Outweighs(double shift) const { return shift > 1e-10 * trace_; }

Matrix ShiftedSolver::Solve(ThreadPool& pool, const MatrixView& right, double shift) {
  if (Outweighs(shift)) {
    if (!band_) band_.emplace(pool, Clone(gram_));
    return band_->Solve(right, shift);
  }
  if (root_.cols() == 0 || shift != root_shift_)
    root_ = InverseRoot(pool, gram_, shift, own_units_);
  root_shift_ = shift;
  return root_.empty() ? Matrix::Like(right)
                       : CrossProduct(pool, root_, Product(pool, root_, right));
}

}  // namespace sumcor
