#include "core/data/moments.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/blocking.h"
#include "core/linalg/large_product.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/pivoted_cholesky.h"

namespace sumcor {
namespace {

// One row of all views less `shifts`, and then a one.
void CopyShifted(const std::vector<ChosenRows>& views, std::int64_t row,
                 const std::vector<double>& shifts, double* __restrict to) {
  const double* shift = shifts.data();
  for (const auto& [matrix, row_of] : views) {
    const std::int64_t cols = matrix.cols;
    const double* from = matrix.values.data() + row_of(row) * cols;
    for (std::int64_t c = 0; c < cols; ++c) to[c] = from[c] - shift[c];
    to += cols;
    shift += cols;
  }
  *to = 1;
}

}  // namespace

Moments MomentsOf(ThreadPool& pool, const std::vector<ChosenRows>& views, std::int64_t rows) {
  constexpr std::int64_t kChunkRows = 512;
  constexpr std::int64_t kRowsInTask = 32;

  std::int64_t width = 0;
  for (const ChosenRows& view : views) width += view.matrix.cols;
  // Rough means come off first, so that large ones cost no precision. A column of ones finds the
  // rest.
  Moments moments{rows, std::vector<double>(width), {}};
  const Matrix chunk(kChunkRows, width + 1);
  const std::int64_t sampled = std::min(rows, kChunkRows);
  for (std::int64_t s = 0; s < sampled; ++s)
    CopyShifted(views, s * rows / sampled, moments.means, chunk.row<double>(s));
  for (std::int64_t s = 0; s < sampled; ++s) {
    for (std::int64_t c = 0; c < width; ++c)
      moments.means[c] += (chunk.at(s, c) - moments.means[c]) / static_cast<double>(s + 1);
  }

  const Matrix sums(width + 1, width + 1);
  for (std::int64_t first = 0; first < rows; first += kChunkRows) {
    const MatrixView part = chunk.Rows(0, std::min(kChunkRows, rows - first));
    pool.For(DivideUp(part.rows(), kRowsInTask), [&](std::int64_t task) {
      for (std::int64_t r = task * kRowsInTask; r < std::min(part.rows(), (task + 1) * kRowsInTask);
           ++r)
        CopyShifted(views, first + r, moments.means, part.row<double>(r));
    });
    MultiplyAdd(pool, sums, 1, Strided(part).T(), part, Triangle::kUpper);
  }

  std::vector<double> rest(width);
  for (std::int64_t c = 0; c < width; ++c)
    moments.means[c] += rest[c] = sums.at(c, width) / static_cast<double>(rows);
  moments.products = Matrix(width, width);
  pool.For(width, [&](std::int64_t r) {
    for (std::int64_t c = r; c < width; ++c)
      moments.products.at(r, c) = sums.at(r, c) - sums.at(r, width) * rest[c];
  });
  MirrorUpper(moments.products);
  return moments;
}

// A square root of the covariance, and zeros below it. A reflection that takes the last row's unit
// vector to a constant one then centres every column, and keeps their products.
Matrix StandInRows(ThreadPool& pool, Moments moments, std::int64_t rows) {
  const std::int64_t width = moments.products.cols();
  const Matrix root = SquareRoot(pool, std::move(moments.products));
  const auto count = static_cast<double>(rows);
  const double scale = std::sqrt(count / static_cast<double>(moments.rows));
  const Matrix sums(1, width);
  AddColumnSums(root, sums.row<double>(0));
  const Matrix means = RowOf(moments.means, 1, root);
  Matrix out(rows, width);
  Copy(out.Rows(0, root.rows()), root);
  const MatrixView upper = out.Rows(0, rows - 1);
  Assign(pool, upper, {{scale, upper}, {-scale / (count + std::sqrt(count)), sums}, {1, means}});
  Combine(out.Rows(rows - 1, rows), {{-scale / std::sqrt(count), sums}, {1, means}});
  return out;
}

}  // namespace sumcor
