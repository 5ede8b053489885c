// From the solver's Q to a model in the file's own units and columns.
#ifndef SUMCOR_WORKER_SOLVER_EXPORT_MODEL_H_
#define SUMCOR_WORKER_SOLVER_EXPORT_MODEL_H_

#include <vector>

#include "core/model/model.h"
#include "worker/matrix/data_matrix.h"

namespace sumcor {

// Sets the model's columns, means, effects and weights. Repeated columns share their weight
// equally.
void ExportWeights(const Columns& columns, Matrix weights, ViewModel& model);

// The reverse: the first `components` of an earlier model's weights, for the `columns` of a view
// that is `now` being fitted. `shift`, unless null, gets what that model gives the present mean
// row.
absl::StatusOr<Matrix> ImportWeights(const ViewModel& old, const ViewModel& now,
                                     const Columns& columns, std::int64_t components,
                                     std::vector<double>* shift);

// Sets the model's loadings from orthonormal `scores`, and its spreads.
void ExportLoadings(ThreadPool& pool, DataMatrix& matrix, const MatrixView& scores,
                    ViewModel& model);

// For each component, the mean squared loading: plain if `standardized`, and else by variance.
std::vector<double> VarianceExplained(const ViewModel& model, const Columns& columns,
                                      bool standardized);

// The K × K matrix whose diagonal that is.
Matrix ExplainedCovariance(ThreadPool& pool, const ViewModel& model, const Columns& columns,
                           bool standardized);

// The correlation of each column of orthonormal `scores` with its best smooth function of the rows'
// totals. None if there are no totals.
std::vector<double> CorrelationsWithDepth(ThreadPool& pool, const std::vector<double>& totals,
                                          const MatrixView& scores);

// For each component, Σ_j (‖x_j‖ q_jk)³: a sign that ignores units.
std::vector<double> ThirdMoments(const MatrixView& weights, const Columns& columns);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_EXPORT_MODEL_H_
