
#include "worker/solver/q_step.h"

#include <variant>

#include "worker/solver/dense_descent.h"
#include "worker/solver/exact_step.h"
#include "worker/solver/sparse_descent.h"

namespace sumcor {
namespace {

// A wide view's exact steps leave Q as Xᵀ times coefficients, and so never touch X.
class GramStep final : public QStep {
 public:
  GramStep(ThreadPool& pool, GramMatrix& x, int components)
      : pool_(pool), x_(x), exact_(x), weights_(x.columns().size(), components) {}

  bool IsExact(const Penalty& penalty) const override { return penalty.IsOnlyRidge(); }

  double Minimize(const MatrixView& target, const Penalty& penalty, int passes,
                  const MatrixView& weights, const MatrixView& scores) override {
    if (!IsExact(penalty))
      return DescendOnDense(pool_, x_, target, penalty, passes, weights, scores);
    exact_.Solve(pool_, target, penalty.ridge, weights, scores);
    return 0;
  }

  std::optional<RidgeStep> MinimizeQuickly(const MatrixView& target, const Penalty& penalty,
                                           const WeightsStep& /*step*/,
                                           const MatrixView& scores) override {
    if (!x_.wide() || !IsExact(penalty)) return std::nullopt;
    coefficients_ = exact_.SolveInRows(pool_, target, penalty.ridge, scores);
    return RidgeStep{0, Dot(coefficients_, scores)};
  }

  Matrix& weights() override {
    if (!coefficients_.empty())
      x_.MultiplyTransposed(pool_, std::exchange(coefficients_, {}), weights_);
    return weights_;
  }

  void Multiply(const MatrixView& factor) override {
    const MatrixView held = coefficients_.empty() ? weights_ : coefficients_;
    sumcor::Multiply(pool_, held, held, factor);
  }

  Matrix Gram(const MatrixView& scores) override {
    return coefficients_.empty() ? sumcor::Gram(pool_, weights_)
                                 : CrossProduct(pool_, coefficients_, scores);
  }

  std::array<MatrixView, 2> Save(Matrix& /*spare*/) override {
    if (!coefficients_.empty()) x_.MultiplyTransposed(pool_, coefficients_, weights_);
    return {weights_, coefficients_};
  }

  void Restore(Matrix coefficients) override { coefficients_ = std::move(coefficients); }

 private:
  ThreadPool& pool_;
  GramMatrix& x_;
  ExactStep exact_;
  Matrix weights_;  // Out of date while there are coefficients.
  Matrix coefficients_;
};

// Q is in just one of the sketch, the coarse weights and the matrix.
class SparseStep final : public QStep {
 public:
  SparseStep(ThreadPool& pool, SparseDataMatrix& x, int components, Sketch sketch)
      : pool_(pool), x_(x), sketch_(std::move(sketch)) {
    if (sketch_.weights.empty()) weights_ = Matrix(x.columns().size(), components, x.precision());
  }

  bool IsExact(const Penalty& /*penalty*/) const override { return false; }

  double Minimize(const MatrixView& target, const Penalty& penalty, int passes,
                  const MatrixView& weights, const MatrixView& scores) override {
    return DescendOnSparse(pool_, x_, target, penalty, passes, weights, scores);
  }

  std::optional<RidgeStep> MinimizeQuickly(const MatrixView& target, const Penalty& penalty,
                                           const WeightsStep& step,
                                           const MatrixView& scores) override {
    if (!step.coarse || step.momentum >= 0)
      return std::nullopt;  // Momentum would magnify the rounding.
    if (coarse_.empty() || coarse_.multiplied()) weights();
    return DescendOnSparse(pool_, x_, target, penalty.ridge, step.passes,
                           std::exchange(weights_, {}), coarse_, scores);
  }

  Matrix& weights() override {
    if (!sketch_.weights.empty())
      weights_ = std::exchange(sketch_, {}).AllWeights(x_.columns().size());
    if (!coarse_.empty()) weights_ = std::exchange(coarse_, {}).Widen(pool_);
    return weights_;
  }

  void Multiply(const MatrixView& factor) override {
    if (!coarse_.empty()) return coarse_.Multiply(pool_, factor);
    sumcor::Multiply(pool_, weights(), weights(), factor);
  }

  Matrix Gram(const MatrixView& /*scores*/) override {
    return coarse_.empty() ? sumcor::Gram(pool_, weights()) : coarse_.Gram(pool_);
  }

  std::array<MatrixView, 2> Save(Matrix& spare) override {
    return {coarse_.empty() ? weights() : spare = coarse_.Widen(pool_)};
  }

 private:
  ThreadPool& pool_;
  SparseDataMatrix& x_;
  Sketch sketch_;
  CoarseWeights coarse_;
  Matrix weights_;
};

}  // namespace

std::unique_ptr<QStep> QStep::For(ThreadPool& pool, DataMatrix& x, int components, Sketch sketch) {
  const auto storage = x.storage();
  if (auto* const* gram = std::get_if<GramMatrix*>(&storage))
    return std::make_unique<GramStep>(pool, **gram, components);
  return std::make_unique<SparseStep>(pool, *std::get<SparseDataMatrix*>(storage), components,
                                      std::move(sketch));
}

}  // namespace sumcor
