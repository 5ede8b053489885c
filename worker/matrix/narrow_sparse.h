// A sparse view with so few columns that its Gram matrix can be factorised.
#ifndef SUMCOR_WORKER_MATRIX_NARROW_SPARSE_H_
#define SUMCOR_WORKER_MATRIX_NARROW_SPARSE_H_

#include <memory>

#include "worker/matrix/data_matrix.h"
#include "worker/matrix/low_rank.h"

namespace sumcor {

// For a sparse view with few columns, if they are so nearly dependent that coordinate descent would
// crawl, and could even seem to have converged. Otherwise null. `raw` has no repeated entries.
std::unique_ptr<DataMatrix> MakeNarrowSparse(ThreadPool& pool, const SparseMatrix& raw,
                                             const Columns& columns, const LowRankPart& part);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_NARROW_SPARSE_H_
