#include "core/data/moments.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/data/sparse_matrix.h"
#include "core/data/view.h"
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

using RowEntries = std::vector<std::pair<std::int64_t, double>>;

// What one row of all views stores, by rising column. No sparse row may repeat a column.
void ListEntries(const std::vector<View>& views, std::int64_t row, RowEntries& entries) {
  entries.clear();
  std::int64_t first = 0;
  for (const View& view : views) {
    if (const auto* sparse = std::get_if<SparseMatrix>(&view.data)) {
      for (std::int64_t at = sparse->row_starts[row]; at < sparse->row_starts[row + 1]; ++at)
        entries.emplace_back(first + sparse->columns[at], sparse->values[at]);
    } else {
      const auto& dense = std::get<DenseMatrix>(view.data);
      for (std::int64_t c = 0; c < dense.cols; ++c) entries.emplace_back(first + c, dense(row, c));
    }
    first += ColumnsOf(view);
  }
  if (!std::is_sorted(entries.begin(), entries.end())) std::sort(entries.begin(), entries.end());
}

// Only a column that stores every row can have a mean far above its spread, so only those are
// shifted.
Moments OfFewEntries(const std::vector<View>& views, const std::vector<std::int64_t>& rows,
                     const std::vector<std::int64_t>& counts) {
  const std::int64_t width = std::ssize(counts);
  Moments moments{std::ssize(rows), std::vector<double>(width), Matrix(width, width)};
  RowEntries entries;
  ListEntries(views, rows[0], entries);
  for (const auto& [column, value] : entries)
    moments.means[column] = counts[column] == moments.rows ? value : 0;
  std::vector<double> sums(width);
  for (const std::int64_t row : rows) {
    ListEntries(views, row, entries);
    for (auto& [column, value] : entries) sums[column] += value -= moments.means[column];
    for (auto a = entries.begin(); a != entries.end(); ++a) {
      double* const products = moments.products.row<double>(a->first);
      for (auto b = a; b != entries.end(); ++b) products[b->first] += a->second * b->second;
    }
  }
  for (std::int64_t a = 0; a < width; ++a) {
    const double rest = sums[a] / static_cast<double>(moments.rows);
    moments.means[a] += rest;
    for (std::int64_t b = a; b < width; ++b) moments.products.at(a, b) -= rest * sums[b];
  }
  MirrorUpper(moments.products);
  return moments;
}

Moments OfManyEntries(ThreadPool& pool, const std::vector<View>& views,
                      const std::vector<std::int64_t>& rows, Moments moments) {
  constexpr std::int64_t kBlockRows = 2048;
  const std::int64_t width = std::ssize(moments.means);
  RowEntries entries;
  for (std::int64_t first = 0; first < std::ssize(rows); first += kBlockRows) {
    const std::int64_t count = std::min(kBlockRows, std::ssize(rows) - first);
    const Buffer<double> block(count * width);
    for (std::int64_t r = 0; r < count; ++r) {
      ListEntries(views, rows[first + r], entries);
      for (const auto& [column, value] : entries) block[r * width + column] = value;
    }
    moments =
        Merged(moments, MomentsOf(pool, {{{count, width, block.Share()}, std::identity()}}, count));
  }
  return moments;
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

Moments MomentsOf(ThreadPool& pool, const std::vector<View>& views,
                  const std::vector<std::int64_t>& rows) {
  constexpr std::int64_t kDenseSpeedUp =
      6;  // Squared, it is that of the large product over a loop.
  std::int64_t width = 0;
  std::vector<ChosenRows> dense;
  std::vector<View> tidy;
  for (const View& view : views) {
    width += ColumnsOf(view);
    if (const auto* matrix = std::get_if<DenseMatrix>(&view.data)) {
      dense.push_back({*matrix, [&](std::int64_t at) { return rows[at]; }});
      tidy.push_back({"", *matrix});
    } else {
      tidy.push_back({"", WithoutRepeats(std::get<SparseMatrix>(view.data))});
    }
  }
  if (!rows.empty() && dense.size() == views.size())
    return MomentsOf(pool, dense, std::ssize(rows));
  std::vector<std::int64_t> counts(width);
  std::int64_t stored = 0;
  RowEntries entries;
  for (const std::int64_t row : rows) {
    ListEntries(tidy, row, entries);
    stored += std::ssize(entries);
    for (const auto& [column, value] : entries) ++counts[column];
  }
  if (kDenseSpeedUp * stored < width * std::ssize(rows)) return OfFewEntries(tidy, rows, counts);
  return OfManyEntries(pool, tidy, rows, {0, std::vector<double>(width), Matrix(width, width)});
}

Moments Merged(const Moments& a, const Moments& b) {
  if (a.rows == 0 || b.rows == 0) {
    const Moments& only = a.rows == 0 ? b : a;
    return {only.rows, only.means, Clone(only.products)};
  }
  const std::int64_t width = std::ssize(a.means);
  Moments both{a.rows + b.rows, a.means, Matrix::Like(a.products, Contents::kAnything)};
  const double share = static_cast<double>(b.rows) / static_cast<double>(both.rows);
  const Matrix gap(1, width);
  for (std::int64_t c = 0; c < width; ++c)
    both.means[c] += share * (gap.at(0, c) = b.means[c] - a.means[c]);
  for (std::int64_t r = 0; r < width; ++r) {
    Combine(both.products.Rows(r, r + 1),
            {{1, a.products.Rows(r, r + 1)},
             {1, b.products.Rows(r, r + 1)},
             {share * static_cast<double>(a.rows) * gap.at(0, r), gap}});
  }
  return both;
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
