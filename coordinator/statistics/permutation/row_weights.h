// Rows may change places only if they are equally noisy. These weights make them so.
#ifndef SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_ROW_WEIGHTS_H_
#define SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_ROW_WEIGHTS_H_

#include <vector>

#include "core/base/thread_pool.h"
#include "core/data/subset.h"
#include "core/linalg/matrix.h"

namespace sumcor {

struct EvenedRows {
  Matrix rows;  // Weighted, after a weighted fit of the nuisance was taken out.
  std::vector<double> weights;
};
// It treats all rows alike, so those that could change places still can. `variance` is the view's
// mean in one direction.
EvenedRows EvenRows(ThreadPool& pool, const MatrixView& view, const MatrixView& nuisance,
                    double variance);

// Changes what EvenRows gave for rows in groups: they are evened out within each group, and then
// the groups' means among each other. `nuisance` gets the rows' weights. Gives a weight near 1 for
// each row, as ReflectGroups leaves them, that evens out the means of large and small groups.
std::vector<double> EvenGroups(ThreadPool& pool, const MatrixView& view, const MatrixView& nuisance,
                               double variance, const RowList& starts, EvenedRows& evened);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_ROW_WEIGHTS_H_
