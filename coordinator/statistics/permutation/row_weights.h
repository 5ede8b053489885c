// Rows may change places only if they are equally noisy. These weights make them so.
#ifndef SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_ROW_WEIGHTS_H_
#define SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_ROW_WEIGHTS_H_

#include <vector>

#include "core/base/thread_pool.h"
#include "core/data/subset.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// A weight near 1 for each row, as ReflectGroups leaves them. With groups, they even out the means
// of large and small ones. Otherwise, if the view is wide enough to tell, they even out all rows.
// `variance` is the view's mean in one direction.
std::vector<double> EvenWeights(ThreadPool& pool, const MatrixView& view,
                                const MatrixView& nuisance, const RowList& starts, double variance);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_ROW_WEIGHTS_H_
