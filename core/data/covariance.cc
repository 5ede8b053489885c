#include "core/data/covariance.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <variant>

#include "core/data/sparse_matrix.h"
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
    first += view.cols();
  }
  if (!std::is_sorted(entries.begin(), entries.end())) std::sort(entries.begin(), entries.end());
}

// Only a column that stores every row can have a mean far above its spread, so only those are
// shifted.
Covariance OfFewEntries(const std::vector<View>& views, const std::vector<std::int64_t>& rows,
                        const std::vector<std::int64_t>& counts) {
  const std::int64_t width = std::ssize(counts);
  Covariance moments{std::ssize(rows), std::vector<double>(width), {}};
  const Buffer<double> all(width * width);
  RowEntries entries;
  ListEntries(views, rows[0], entries);
  for (const auto& [column, value] : entries)
    moments.means[column] = counts[column] == moments.rows ? value : 0;
  std::vector<double> sums(width);
  for (const std::int64_t row : rows) {
    ListEntries(views, row, entries);
    for (auto& [column, value] : entries) sums[column] += value -= moments.means[column];
    for (auto a = entries.begin(); a != entries.end(); ++a) {
      double* const products = &all[a->first * width];
      for (auto b = a; b != entries.end(); ++b) products[b->first] += a->second * b->second;
    }
  }
  for (std::int64_t a = 0; a < width; ++a) {
    const double rest = sums[a] / static_cast<double>(moments.rows);
    moments.means[a] += rest;
    for (std::int64_t b = a; b < width; ++b)
      all[b * width + a] = all[a * width + b] -= rest * sums[b];
  }
  moments.products = {width, width, all.Share()};
  return moments;
}

Covariance OfManyEntries(ThreadPool& pool, const std::vector<View>& views,
                         const std::vector<std::int64_t>& rows, Covariance moments) {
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
    moments = Merged(moments,
                     CovarianceOf(pool, {{{count, width, block.Share()}, std::identity()}}, count));
  }
  return moments;
}

}  // namespace

Covariance CovarianceOf(ThreadPool& pool, const std::vector<ChosenRows>& views, std::int64_t rows) {
  constexpr std::int64_t kChunkRows = 512;
  constexpr std::int64_t kRowsInTask = 32;

  std::int64_t width = 0;
  for (const ChosenRows& view : views) width += view.matrix.cols;
  // Rough means come off first, so that large ones cost no precision. A column of ones finds the
  // rest.
  Covariance moments{rows, std::vector<double>(width), {}};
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
  MirrorUpper(sums);
  const Buffer<double> all(width * width, Contents::kAnything);
  pool.For(width, [&](std::int64_t r) {
    for (std::int64_t c = 0; c < width; ++c)
      all[r * width + c] = sums.at(r, c) - sums.at(std::min(r, c), width) * rest[std::max(r, c)];
  });
  moments.products = {width, width, all.Share()};
  return moments;
}

Covariance CovarianceOf(ThreadPool& pool, const std::vector<View>& views,
                        const std::vector<std::int64_t>& rows) {
  constexpr std::int64_t kDenseSpeedUp =
      6;  // Squared, it is that of the large product over a loop.
  std::int64_t width = 0;
  std::vector<ChosenRows> dense;
  std::vector<View> tidy;
  for (const View& view : views) {
    width += view.cols();
    if (const auto* matrix = std::get_if<DenseMatrix>(&view.data)) {
      dense.push_back({*matrix, [&](std::int64_t at) { return rows[at]; }});
      tidy.push_back({"", *matrix});
    } else {
      tidy.push_back({"", WithoutRepeats(std::get<SparseMatrix>(view.data))});
    }
  }
  if (!rows.empty() && dense.size() == views.size())
    return CovarianceOf(pool, dense, std::ssize(rows));
  std::vector<std::int64_t> counts(width);
  std::int64_t stored = 0;
  RowEntries entries;
  for (const std::int64_t row : rows) {
    ListEntries(tidy, row, entries);
    stored += std::ssize(entries);
    for (const auto& [column, value] : entries) ++counts[column];
  }
  if (kDenseSpeedUp * stored < width * std::ssize(rows)) return OfFewEntries(tidy, rows, counts);
  return OfManyEntries(
      pool, tidy, rows,
      {0, std::vector<double>(width), {width, width, Buffer<double>(width * width).Share()}});
}

Covariance Merged(const Covariance& a, const Covariance& b) {
  if (a.rows == 0 || b.rows == 0) return a.rows == 0 ? b : a;
  const std::int64_t width = std::ssize(a.means);
  const Buffer<double> all(width * width, Contents::kAnything);
  Covariance both{a.rows + b.rows, a.means, {width, width, all.Share()}};
  const double share = static_cast<double>(b.rows) / static_cast<double>(both.rows);
  const double weight = share * static_cast<double>(a.rows);
  std::vector<double> gap(width);
  for (std::int64_t c = 0; c < width; ++c)
    both.means[c] += share * (gap[c] = b.means[c] - a.means[c]);
  for (std::int64_t r = 0; r < width; ++r) {
    for (std::int64_t c = 0; c < width; ++c)
      all[r * width + c] = a.products(r, c) + b.products(r, c) + weight * (gap[r] * gap[c]);
  }
  return both;
}

// A square root of the covariance, and zeros below it. A reflection that takes the last row's unit
// vector to a constant one then centres every column, and keeps their products.
std::vector<DenseMatrix> StandInRows(ThreadPool& pool, const Covariance& moments,
                                     const std::vector<std::int64_t>& widths, int components) {
  const std::int64_t width = moments.products.cols;
  const std::int64_t rows = StandInCount(width, components);
  const Matrix root = SquareRoot(pool, ToMatrix(moments.products));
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
  std::vector<DenseMatrix> parts;
  for (std::int64_t first = 0; const std::int64_t cols : widths) {
    const Buffer<double> values(rows * cols, Contents::kAnything);
    for (std::int64_t r = 0; r < rows; ++r) std::copy_n(&out.at(r, first), cols, &values[r * cols]);
    parts.push_back({rows, cols, values.Share()});
    first += cols;
  }
  return parts;
}

}  // namespace sumcor
