// The ways to take the Q step, one for each kind of data matrix.
#ifndef SUMCOR_WORKER_SOLVER_Q_STEP_H_
#define SUMCOR_WORKER_SOLVER_Q_STEP_H_

#include <memory>

#include "core/problem/penalty.h"
#include "worker/matrix/data_matrix.h"

namespace sumcor {

// Weights are M × K, and all other matrices L × K, in the data matrix's precision.
class QStep {
 public:
  // `x` must outlive it.
  static std::unique_ptr<QStep> For(DataMatrix& x);
  virtual ~QStep() = default;

  // Whether Minimize reaches the minimum in one call.
  virtual bool IsExact(const Penalty& penalty) const = 0;

  // Decreases ½‖X weights − target‖² + penalty. `scores` holds X · weights before and after.
  // Returns Σ_j ‖x_j‖² ‖Δq_j‖² over its first pass, which is zero only at the minimum; an exact
  // step returns zero.
  virtual double Minimize(ThreadPool& pool, const MatrixView& target, const Penalty& penalty,
                          int passes, const MatrixView& weights, const MatrixView& scores) = 0;

  // An exact step that leaves the weights as Xᵀ times its result, if that is quicker. Otherwise it
  // does nothing, and the result is empty.
  virtual Matrix MinimizeInRows(ThreadPool& /*pool*/, const MatrixView& /*target*/,
                                const Penalty& /*penalty*/, const MatrixView& /*scores*/) {
    return {};
  }
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_Q_STEP_H_
