// The first columns of a sparse view, stored by rows as well. In text, a few hundred words hold
// most of the entries. Taken one at a time, each would drag the whole residual through the cache;
// taken together, they read it once and write it once, and their Gram matrix does the rest.
#ifndef SUMCOR_WORKER_MATRIX_FREQUENT_COLUMNS_H_
#define SUMCOR_WORKER_MATRIX_FREQUENT_COLUMNS_H_

#include <cstdint>

#include "core/linalg/matrix_ops.h"
#include "core/linalg/sparse_kernels.h"
#include "worker/matrix/sparse_rows.h"

namespace sumcor {

class FrequentColumns {
 public:
  // `x` has its fullest columns first. Takes none unless that pays for
  // matrices in the shape of `scores`.
  FrequentColumns(const SparseColumns& x, std::int64_t columns, const MatrixView& scores);

  std::int64_t size() const { return gram_.rows(); }
  // Of the centred columns.
  MatrixView gram() const { return gram_; }

  // As ScatterColumns and GatherColumns, for these columns. `weights` and `out` may have more rows.
  void Scatter(const Block& block, const MatrixView& weights, const MatrixView& scores) const;
  void Gather(ThreadPool& pool, const MatrixView& thin, const MatrixView& out) const;

 private:
  SparseRows rows_;
  Matrix gram_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_FREQUENT_COLUMNS_H_
