// One view's Q, and the ways to take its step: one for each kind of data matrix.
#ifndef SUMCOR_WORKER_SOLVER_Q_STEP_H_
#define SUMCOR_WORKER_SOLVER_Q_STEP_H_

#include <array>

#include "worker/matrix/sketch.h"
#include "worker/view_calls.h"

namespace sumcor {

// Weights are M × K, and all other matrices L × K, in the data matrix's precision. `scores` always
// hold X Q, before a call and after it. Between steps, Q may be kept in a form that is quicker.
class QStep {
 public:
  // Q starts as the sketch's weights, or as zeros. `pool` and `x` must outlive it.
  static std::unique_ptr<QStep> For(ThreadPool& pool, DataMatrix& x, int components,
                                    Sketch sketch = {});
  virtual ~QStep() = default;

  // Whether Minimize reaches the minimum in one call.
  virtual bool IsExact(const Penalty& penalty) const = 0;
  // Decreases ½‖X weights − target‖² + penalty, for Q or any other weights. Returns
  // Σ_j ‖x_j‖² ‖Δq_j‖² over its first pass, which is zero only at the minimum; an exact step
  // returns zero.
  virtual double Minimize(const MatrixView& target, const Penalty& penalty, int passes,
                          const MatrixView& weights, const MatrixView& scores) = 0;
  // The same for Q, if a quicker form suits the step. Otherwise it does nothing.
  virtual std::optional<RidgeStep> MinimizeQuickly(const MatrixView& target, const Penalty& penalty,
                                                   const WeightsStep& step,
                                                   const MatrixView& scores) = 0;

  // Q as a matrix, which it stays until the next quick step.
  virtual Matrix& weights() = 0;
  // Q ← Q · factor. The scores are left to the caller.
  virtual void Multiply(const MatrixView& factor) = 0;
  // QᵀQ
  virtual Matrix Gram(const MatrixView& scores) = 0;

  // Q and, if it is Xᵀ times something, that. It changes nothing that follows. `spare` may hold
  // them.
  virtual std::array<MatrixView, 2> Save(Matrix& spare) = 0;
  // Takes the second of those, once the first is in weights().
  virtual void Restore(Matrix /*coefficients*/) {}
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_Q_STEP_H_
