// X for count rows. It only multiplies, so a fit takes its steps on X's leading directions.
#ifndef SUMCOR_WORKER_COUNTS_COUNT_MATRIX_H_
#define SUMCOR_WORKER_COUNTS_COUNT_MATRIX_H_

#include "worker/counts/count_rows.h"
#include "worker/matrix/data_matrix.h"

namespace sumcor {

// `rows` have been normalised, which gave `sums`.
std::unique_ptr<DataMatrix> MakeCountMatrix(ThreadPool& pool, std::unique_ptr<CountRows> rows,
                                            const ColumnSums& sums,
                                            const Preprocessing& preprocessing);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_COUNTS_COUNT_MATRIX_H_
