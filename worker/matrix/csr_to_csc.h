// From a raw sparse view, stored by rows, to the centred and scaled columns that the solver reads.
#ifndef SUMCOR_WORKER_MATRIX_CSR_TO_CSC_H_
#define SUMCOR_WORKER_MATRIX_CSR_TO_CSC_H_

#include <cstdint>
#include <optional>

#include "core/linalg/sparse_kernels.h"
#include "worker/matrix/data_matrix.h"

namespace sumcor {

// The arrays of a SparseColumns.
struct CompressedColumns {
  Columns columns;  // Fullest first.
  Buffer<std::int64_t> starts;
  Buffer<SparseEntry> entries;
  Buffer<float> means;
};

// Nothing if some row holds a column twice.
std::optional<CompressedColumns> CompressColumns(ThreadPool& pool, const SparseMatrix& raw,
                                                 const Preprocessing& preprocessing);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_CSR_TO_CSC_H_
