#include "worker/solver/conjugate_gradient.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

// One row of a / b.
Matrix Ratios(const std::vector<double>& a, const std::vector<double>& b, double factor,
              const MatrixView& shape) {
  std::vector<double> ratios(a.size());
  std::transform(a.begin(), a.end(), b.begin(), ratios.begin(),
                 [](double x, double y) { return y > 1e-30 ? x / y : 0; });
  return RowOf(ratios, factor, shape);
}

// out = a + b · diag(factors)
void Advance(ThreadPool& pool, const MatrixView& out, const MatrixView& a, const MatrixView& b,
             const MatrixView& factors) {
  ForBlocks(pool, out, 0,
            [&](const Block& block) { AddScaledColumns(block(out), block(a), block(b), factors); });
}

}  // namespace

double Project(ThreadPool& pool, DataMatrix& matrix, QStep& q_step, const MatrixView& target,
               int steps, const MatrixView& weights, const MatrixView& scores) {
  if (q_step.IsExact({})) return q_step.Minimize(target, {}, 1, weights, scores);
  const MatrixView& residual = scores;  // Until the end.
  Assign(pool, residual, {{-1, scores}, {1, target}});
  const Matrix gradient = Matrix::Like(weights);
  matrix.MultiplyTransposed(pool, residual, gradient);
  const Matrix direction = Clone(gradient);
  const Matrix image = Matrix::Like(scores);
  std::vector<double> squares = ColumnSquares(pool, gradient);

  std::vector<double> inverse_norms = matrix.columns().squared_norms;
  for (double& norm : inverse_norms) norm = 1 / std::sqrt(norm);
  ScaleRows(gradient, inverse_norms);
  const double first_gradient = Dot(gradient, gradient);

  for (int step = 1;; ++step) {
    matrix.Multiply(pool, direction, image);
    const std::vector<double> curvature = ColumnSquares(pool, image);
    Advance(pool, weights, weights, direction, Ratios(squares, curvature, 1, weights));
    Advance(pool, residual, residual, image, Ratios(squares, curvature, -1, weights));
    if (step == steps) break;
    matrix.MultiplyTransposed(pool, residual, gradient);
    const std::vector<double> before = std::exchange(squares, ColumnSquares(pool, gradient));
    Advance(pool, direction, gradient, direction, Ratios(squares, before, 1, weights));
  }
  Assign(pool, scores, {{-1, residual}, {1, target}});
  return first_gradient;
}

}  // namespace sumcor
