// What is to be taken out of every column of a view: all that the covariates explain, and under clr
// the rows' offsets.
#ifndef SUMCOR_WORKER_MATRIX_NUISANCE_H_
#define SUMCOR_WORKER_MATRIX_NUISANCE_H_

#include <cstdint>
#include <vector>

#include "core/linalg/matrix_ops.h"
#include "core/model/model.h"

namespace sumcor {

struct Nuisance {
  // `covariates` has a row for each of the view's, and may be empty. Sets the means and the
  // covariance in `fitted`.
  static Nuisance Of(ThreadPool& pool, const DenseMatrix& covariates, std::vector<double> offsets,
                     bool center, CovariateEffects& fitted);

  bool empty() const { return covariates == 0 && offsets.empty(); }

  bool center = true;
  std::int64_t covariates = 0;
  std::int64_t rank = 0;  // Of the covariates.
  // Orthonormal columns: `rank` that span the covariates, and one more if the offsets reach beyond.
  Matrix basis;
  Matrix
      to_effects;  // From a column's first `rank` coordinates to its regression on the covariates.
  std::vector<double> offsets;
  std::vector<double> offset_coordinates;  // One for each column of `basis`.
};

// basisᵀ · raw, with row slots[c] for column c, or none if that is −1. A NaN counts as zero.
Matrix CoordinatesOf(const View& raw, const MatrixView& basis,
                     const std::vector<std::int32_t>& slots, std::int64_t count);

// Replaces each NaN by what the rest of its column says of that row, and gives their number. The
// column's plain mean would put the covariates' effect back into the cell.
std::int64_t FillWithFitted(const Nuisance& nuisance, View& view);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_NUISANCE_H_
