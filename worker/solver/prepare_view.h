// From a user's view to a data matrix that the solver can use, or to the reason why not.
#ifndef SUMCOR_WORKER_SOLVER_PREPARE_VIEW_H_
#define SUMCOR_WORKER_SOLVER_PREPARE_VIEW_H_

#include <memory>

#include <absl/status/statusor.h>

#include "core/base/thread_pool.h"
#include "core/model/model.h"
#include "worker/matrix/data_matrix.h"
#include "worker/matrix/sketch.h"
#include "worker/solver/own_rows.h"
#include "worker/view_calls.h"

namespace sumcor {

// As numbers, and normalised.
struct HeldOutRows {
  NormalizedView rows;
  RowPlaces where;
  DenseMatrix covariates;
  CodedLevels coded;
};

struct PreparedView {
  ViewInfo info;
  std::unique_ptr<DataMatrix> matrix;
  // If the rank is limited, `matrix` is `whole` · V, for V = wholeᵀ · coefficients.
  std::unique_ptr<DataMatrix> whole;
  Matrix coefficients;
  RowList panel;  // If it has one, `matrix` is these columns of `whole` instead.
  RowPlaces where;
  Sketch sketch;    // Empty, unless the spectral start will begin from it.
  ViewModel model;  // All that is known before the weights.
  std::optional<HeldOutRows> held_out;
  std::vector<std::uint64_t> gaps;  // As in Condensed, if there is to be a test.
  Matrix covariates;                // Centred and orthonormal, or empty.
  std::vector<double> totals;       // Of the rows, if they look like raw counts.

  DataMatrix& features() const { return whole ? *whole : *matrix; }
  // From weights for the columns of `matrix` to those for features().
  Matrix OfFeatures(ThreadPool& pool, Matrix weights) const;
  // Enough of a model to score by such weights.
  ViewModel Exported(Matrix weights) const;
  // Empty if no rows are held out. Zero for a sample that the view lacks.
  Matrix HeldOutScores(ThreadPool& pool, const ViewModel& by) const;
  // From the view's own held-out rows to all such samples.
  Matrix AmongHeldOut(Matrix own) const;
};

absl::StatusOr<PreparedView> PrepareView(ThreadPool& pool, OwnRows training,
                                         std::optional<OwnRows> held_out,
                                         const PrepareRequest& request,
                                         const MemoryCheck& check_memory);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_PREPARE_VIEW_H_
