// The Q step of a sparse view by coordinate descent.
#ifndef SUMCOR_WORKER_SOLVER_SPARSE_DESCENT_H_
#define SUMCOR_WORKER_SOLVER_SPARSE_DESCENT_H_

#include "core/problem/penalty.h"
#include "worker/matrix/sparse.h"
#include "worker/solver/coarse_weights.h"
#include "worker/view_calls.h"

namespace sumcor {

// As QStep::Minimize.
double DescendOnSparse(ThreadPool& pool, SparseDataMatrix& matrix, const MatrixView& target,
                       const Penalty& penalty, int passes, const MatrixView& weights,
                       const MatrixView& scores);

// Likewise under a ridge alone, with the new weights left in `coarse`. The old ones are `weights`,
// unless that is empty.
RidgeStep DescendOnSparse(ThreadPool& pool, SparseDataMatrix& matrix, const MatrixView& target,
                          double ridge, int passes, const MatrixView& weights,
                          CoarseWeights& coarse, const MatrixView& scores);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_SPARSE_DESCENT_H_
