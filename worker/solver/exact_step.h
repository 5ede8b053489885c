// The Q step under a ridge or no penalty, from a factor of the Gram matrix.
#ifndef SUMCOR_WORKER_SOLVER_EXACT_STEP_H_
#define SUMCOR_WORKER_SOLVER_EXACT_STEP_H_

#include <optional>

#include "core/linalg/shifted_solver.h"
#include "worker/matrix/gram.h"

namespace sumcor {

class ExactStep {
 public:
  explicit ExactStep(GramMatrix& x) : x_(x) {}

  // Minimises ½‖X weights − target‖² + ridge ‖weights‖², and sets scores = X · weights.
  void Solve(ThreadPool& pool, const MatrixView& target, double ridge, const MatrixView& weights,
             const MatrixView& scores);

  // The same for a wide view, without touching X: the weights are Xᵀ times the result.
  Matrix SolveInRows(ThreadPool& pool, const MatrixView& target, double ridge,
                     const MatrixView& scores);

 private:
  ShiftedSolver& solver(ThreadPool& pool);

  GramMatrix& x_;
  std::optional<ShiftedSolver> solver_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_EXACT_STEP_H_
