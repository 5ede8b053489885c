#include "worker/matrix/frequent_columns.h"

#include <algorithm>
#include <vector>

#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

std::int64_t WorthTaking(const SparseColumns& x, std::int64_t columns, const MatrixView& scores) {
  constexpr std::int64_t kCacheBytes = 1 << 20;
  constexpr std::int64_t kMaxColumns = 512;
  if (scores.rows() * scores.row_bytes() < kCacheBytes) return 0;
  // One more column costs a row of the Gram matrix in each pass, and saves on each of its entries.
  std::int64_t count = 0;
  while (count < std::min(columns, kMaxColumns) && x.starts[count + 1] - x.starts[count] > count)
    ++count;
  // With few entries in a row, the two trips through the residual would cost more than they save.
  return x.starts[count] >= 4 * scores.rows() ? count : 0;
}

}  // namespace

FrequentColumns::FrequentColumns(const SparseColumns& x, std::int64_t columns,
                                 const MatrixView& scores) {
  const std::int64_t count = WorthTaking(x, columns, scores);
  if (count == 0) return;
  const std::int64_t rows = scores.rows();
  rows_ = SparseRows(x, rows, 0, count);
  gram_ = Matrix(count, count);
  for (std::int64_t r = 0; r < rows; ++r) {
    const SparseEntry* first = &rows_.entries[rows_.starts[r]];
    for (const SparseEntry *a = first, *end = &rows_.entries[rows_.starts[r + 1]]; a < end; ++a) {
      double* sums = gram_.row<double>(a->row);
      for (const SparseEntry* b = first; b < a; ++b)
        sums[b->row] += static_cast<double>(a->value) * b->value;
    }
  }
  for (std::int64_t a = 0; a < count; ++a) {
    for (std::int64_t b = 0; b < a; ++b)
      gram_.at(b, a) = gram_.at(a, b) -= static_cast<double>(rows) * x.means[a] * x.means[b];
    gram_.at(a, a) = x.squared_norms[a];
  }
}

void FrequentColumns::Scatter(const Block& block, const MatrixView& weights,
                              const MatrixView& scores) const {
  if (size() == 0) return;
  GatherColumns(rows_.Transposed(false), {block.begin(), block.end(), 0, scores.stride()}, weights,
                scores);
}

void FrequentColumns::Gather(ThreadPool& pool, const MatrixView& thin,
                             const MatrixView& out) const {
  constexpr int kParts = 4;
  if (size() == 0) return;
  const Matrix partial(kParts * size(), thin.cols(), Precision::kFloat);
  const auto part = [&](std::int64_t p) { return partial.Rows(p * size(), (p + 1) * size()); };
  pool.For(kParts, [&](std::int64_t p) {
    ScatterColumns(rows_.Transposed(false),
                   {thin.rows() * p / kParts, thin.rows() * (p + 1) / kParts, 0, thin.stride()},
                   thin, part(p));
  });
  const MatrixView sums = out.Rows(0, size());
  for (int p = 0; p < kParts; ++p) Combine(sums, {{1, sums}, {1, part(p)}});
}

}  // namespace sumcor
