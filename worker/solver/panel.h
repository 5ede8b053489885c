// Picking the features that predict a target.

#ifndef SUMCOR_WORKER_SOLVER_PANEL_H_
#define SUMCOR_WORKER_SOLVER_PANEL_H_

#include "core/base/thread_pool.h"
#include "worker/matrix/data_matrix.h"
#include "worker/solver/own_rows.h"

namespace sumcor {

// A target on a view's own rows, and on the scale of its X.
struct OwnTarget {
  // `target` is as Target::training.
  OwnTarget(const MatrixView& target, const RowPlaces& where);
  // With columns of unit length, so that their units decide no choice.
  Matrix Unitless(ThreadPool& pool) const;

  Matrix values;  // Zero where it is not known.
  RowList rows;   // Where it is.
};

// The columns of X that correlate best with the target, each on its own. The best come first.
RowList BestColumns(ThreadPool& pool, DataMatrix& matrix, const OwnTarget& target,
                    std::int64_t count);
// Those that each add most to the ones before. The rows stand for so many `samples`.
RowList PanelColumns(ThreadPool& pool, DataMatrix& matrix, const OwnTarget& target,
                     std::int64_t count, std::int64_t samples);

// Weights that pick these columns.
Matrix UnitWeights(const DataMatrix& matrix, std::span<const std::int64_t> columns);
Matrix ColumnsOf(ThreadPool& pool, DataMatrix& matrix, const RowList& columns);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_PANEL_H_
