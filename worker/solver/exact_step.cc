#include "worker/solver/exact_step.h"

namespace sumcor {

// (XᵀX + 2λ)⁻¹ XᵀT, or Xᵀ (XXᵀ + 2λ)⁻¹ T.
void ExactStep::Solve(ThreadPool& pool, const MatrixView& target, double ridge,
                      const MatrixView& weights, const MatrixView& scores) {
  if (x_.wide())
    return x_.MultiplyTransposed(pool, SolveInRows(pool, target, ridge, scores), weights);
  x_.MultiplyTransposed(pool, target, weights);
  Copy(weights, solver(pool).Solve(pool, weights, 2 * ridge));
  x_.Multiply(pool, weights, scores);
}

Matrix ExactStep::SolveInRows(ThreadPool& pool, const MatrixView& target, double ridge,
                              const MatrixView& scores) {
  Matrix coefficients = solver(pool).Solve(pool, target, 2 * ridge);
  if (solver(pool).Outweighs(2 * ridge)) {
    Assign(pool, scores, {{1, target}, {-2 * ridge, coefficients}});
  } else {
    Multiply(pool, scores, x_.gram(pool), coefficients);
  }
  return coefficients;
}

ShiftedSolver& ExactStep::solver(ThreadPool& pool) {
  if (!solver_) solver_.emplace(x_.gram(pool), !x_.wide());
  return *solver_;
}

}  // namespace sumcor
