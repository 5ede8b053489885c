// A dense view, in double precision.
#ifndef SUMCOR_WORKER_MATRIX_DENSE_H_
#define SUMCOR_WORKER_MATRIX_DENSE_H_

#include <memory>

#include "worker/matrix/data_matrix.h"

namespace sumcor {

std::unique_ptr<DataMatrix> MakeDataMatrix(ThreadPool& pool, const DenseMatrix& raw,
                                           const Preprocessing& preprocessing);
// X is `columns` as they are.
std::unique_ptr<DataMatrix> MakeDataMatrix(ThreadPool& pool, Matrix columns);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_DENSE_H_
