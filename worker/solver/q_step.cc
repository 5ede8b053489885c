#include "worker/solver/q_step.h"

#include <algorithm>

#include "core/base/tuning.h"
#include "worker/solver/dense_descent.h"
#include "worker/solver/exact_step.h"
#include "worker/solver/sparse_descent.h"

namespace sumcor {
namespace {

class GramStep final : public QStep {
 public:
  explicit GramStep(GramMatrix& x) : x_(x), exact_(x) {}

  bool IsExact(const Penalty& penalty) const override { return penalty.IsOnlyRidge(); }
  double Minimize(ThreadPool& pool, const MatrixView& target, const Penalty& penalty, int passes,
                  const MatrixView& weights, const MatrixView& scores) override {
    if (!IsExact(penalty))
      return DescendOnDense(pool, x_, target, penalty, passes, weights, scores);
    exact_.Solve(pool, target, penalty.ridge, weights, scores);
    return 0;
  }

  Matrix MinimizeInRows(ThreadPool& pool, const MatrixView& target, const Penalty& penalty,
                        const MatrixView& scores) override {
    return x_.wide() && IsExact(penalty) ? exact_.SolveInRows(pool, target, penalty.ridge, scores)
                                         : Matrix();
  }

 private:
  GramMatrix& x_;
  ExactStep exact_;
};

class SparseStep final : public QStep {
 public:
  explicit SparseStep(SparseDataMatrix& x) : x_(x) {}

  bool IsExact(const Penalty& /*penalty*/) const override { return false; }
  double Minimize(ThreadPool& pool, const MatrixView& target, const Penalty& penalty, int passes,
                  const MatrixView& weights, const MatrixView& scores) override {
    return DescendOnSparse(pool, x_, target, penalty, passes, weights, scores);
  }

 private:
  SparseDataMatrix& x_;
};

}  // namespace

std::unique_ptr<QStep> QStep::For(DataMatrix& x) {
  if (auto* gram = dynamic_cast<GramMatrix*>(&x)) return std::make_unique<GramStep>(*gram);
  return std::make_unique<SparseStep>(dynamic_cast<SparseDataMatrix&>(x));
}

}  // namespace sumcor
