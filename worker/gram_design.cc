#include "worker/gram_design.h"

#include <algorithm>
#include <numeric>

#include "core/cholesky.h"
#include "core/descent_kernels.h"
#include "core/matrix_ops.h"

namespace sumcor {
namespace {

// Beyond this size a factorisation costs more than the sweeps that it saves.
constexpr std::int64_t kLargestFactorization = 1600;

}  // namespace

bool GramDesign::IsExact(const Penalty& penalty) const {
  return !penalty.selects() && penalty.smooth == 0 &&
         std::min(rows(), columns().size()) <= kLargestFactorization;
}

const Matrix& GramDesign::gram(ThreadPool& pool) {
  if (gram_.empty()) gram_ = ComputeGram(pool);
  return gram_;
}

double GramDesign::Minimize(ThreadPool& pool, const MatrixView& target, const Penalty& penalty,
                            int passes, const MatrixView& weights, const MatrixView& scores) {
  if (!IsExact(penalty)) return Descend(pool, target, penalty, passes, weights, scores);
  // (XᵀX + 2λ)⁻¹ XᵀT, or Xᵀ (XXᵀ + 2λ)⁻¹ T.
  if (wide()) {
    MultiplyTransposed(pool, SolveGram(pool, target, 2 * penalty.ridge), weights);
  } else {
    MultiplyTransposed(pool, target, weights);
    Copy(weights, SolveGram(pool, weights, 2 * penalty.ridge));
  }
  Multiply(pool, weights, scores);
  return 0;
}

Matrix GramDesign::SolveGram(ThreadPool& pool, const MatrixView& right, double shift) {
  if (root_.empty() || shift != root_shift_) root_ = InverseRoot(pool, gram(pool), shift);
  root_shift_ = shift;
  return CrossProduct(pool, root_, Product(pool, root_, right));
}

// Coordinate descent: each pass over all columns is followed by cheap ones over those in use.
double GramDesign::Descend(ThreadPool& pool, const MatrixView& target, const Penalty& penalty,
                           int passes, const MatrixView& weights, const MatrixView& scores) {
  // In a tall design they touch only the Gram matrix, and so cost little beside a sweep.
  const int most_active_passes = wide() ? 3 : 20;
  constexpr double kEnoughProgress = 1e-2;
  Assign(pool, scores, {{-1, scores}, {1, target}});  // The residual, until the end.
  const Matrix gradient = wide() ? Matrix() : Matrix::Like(weights);
  if (!wide()) MultiplyTransposed(pool, scores, gradient);
  const MatrixView residual = wide() ? scores : MatrixView(gradient);
  const DenseColumns x{wide() ? transposed() : MatrixView(gram(pool)), !wide(),
                       columns().squared_norms.data()};

  double first_steps = 0;
  for (int pass = 0; pass < passes; ++pass) {
    std::vector<std::int32_t> order(columns().size());
    std::iota(order.begin(), order.end(), 0);
    const double steps = DescendDense(x, order, penalty, weights, residual);
    if (pass == 0) first_steps = steps;
    std::erase_if(order, [&](std::int32_t j) { return IsZeroRow(weights, j); });
    for (int again = 0; again < most_active_passes; ++again) {
      if (DescendDense(x, order, penalty, weights, residual) <= kEnoughProgress * steps) break;
    }
  }
  wide() ? Assign(pool, scores, {{-1, residual}, {1, target}}) : Multiply(pool, weights, scores);
  return first_steps;
}

}  // namespace sumcor
