// Ridge regression on some of a view's rows, for any strength, from one factorisation.
#ifndef SUMCOR_WORKER_SOLVER_FOLD_SMOOTHER_H_
#define SUMCOR_WORKER_SOLVER_FOLD_SMOOTHER_H_

#include <cstdint>
#include <optional>

#include <absl/functional/function_ref.h>

#include "core/data/subset.h"
#include "core/linalg/shifted_solver.h"
#include "worker/matrix/data_matrix.h"

namespace sumcor {

// It fits the means and the covariates' effects again on the fold's rows, but keeps the scales.
class FoldSmoother {
 public:
  // `matrix` must outlive it. `rows` are those to fit. `whole` keeps XXᵀ of a wide sparse view
  // between folds.
  FoldSmoother(ThreadPool& pool, DataMatrix& matrix, RowList rows, bool center,
               const MatrixView& covariates, Matrix& whole);

  // Of the fold's rows, or `most` if that is smaller.
  int Rank(int most) const;

  // X (argmin ½‖X Q − target‖² + ridge ‖Q‖² on the fold's rows), for all rows, in double precision.
  Matrix Smooth(const MatrixView& target, double ridge);
  // That Q.
  Matrix Weights(const MatrixView& target, double ridge);

 private:
  // The fold's rows, less their means and what the covariates explain of them.
  Matrix Restrict(const MatrixView& all) const;
  void CenterOnFold(const MatrixView& all) const;
  Matrix Times(const MatrixView& weights) const { return matrix_.Times(pool_, weights); }
  Matrix TransposedTimes(const MatrixView& thin) const {
    return matrix_.TransposedTimes(pool_, thin);
  }
  // With the Gram matrix, plus the ridge.
  Matrix Solve(const MatrixView& right, double ridge);
  // A Gram matrix of this size, from its products with the identity's columns.
  Matrix GramByProducts(std::int64_t size,
                        absl::FunctionRef<Matrix(const MatrixView&)> product) const;

  ThreadPool& pool_;
  DataMatrix& matrix_;
  RowList rows_;
  bool center_;
  // For all rows. On the fold's they are centred and orthonormal, and `own_covariates_` has those.
  Matrix covariates_;
  Matrix own_covariates_;
  Matrix across_;  // If wide: the products of all rows with the fold's, which are centred.
  Matrix gram_;
  std::optional<ShiftedSolver> solver_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_FOLD_SMOOTHER_H_
