// A view as a few columns that have its rows' inner products.
#ifndef SUMCOR_WORKER_MATRIX_CONDENSE_H_
#define SUMCOR_WORKER_MATRIX_CONDENSE_H_

#include <cstdint>

#include "worker/matrix/data_matrix.h"

namespace sumcor {

// Z, in double precision and with at most `width` columns, such that Z Zᵀ is X Xᵀ. Where that needs
// more columns, it is about the leading part of X Xᵀ. If X has no more than `width`, Z is X.
Matrix CondensedRows(ThreadPool& pool, DataMatrix& matrix, std::int64_t width);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_CONDENSE_H_
