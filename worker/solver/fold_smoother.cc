#include "worker/solver/fold_smoother.h"

#include <algorithm>

#include "core/linalg/large_product.h"
#include "core/linalg/pivoted_cholesky.h"
#include "worker/matrix/sketch.h"

namespace sumcor {

FoldSmoother::FoldSmoother(ThreadPool& pool, DataMatrix& matrix, RowList rows, bool center,
                           const MatrixView& covariates, Matrix& whole)
    : pool_(pool), matrix_(matrix), rows_(std::move(rows)), center_(center) {
  if (!covariates.empty()) {
    const Matrix centred = Clone(covariates);
    CenterOnFold(centred);
    const Matrix root = InverseRoot(pool, Gram(pool, PickRows(centred, rows_)), 0, false);
    if (root.rows() > 0) {
      covariates_ = Product(pool, centred, Transposed(root));
      own_covariates_ = PickRows(covariates_, rows_);
    }
  }
  if (matrix_.wide()) {
    const MatrixView kept = matrix.RowProducts(pool);
    if (kept.empty() && whole.empty())
      whole = GramByProducts(
          matrix.rows(), [&](const MatrixView& units) { return Times(TransposedTimes(units)); });
    across_ = Transposed(Restrict(kept.empty() ? whole : kept));
    gram_ = Restrict(across_);
  } else {
    gram_ = GramByProducts(matrix.columns().size(), [&](const MatrixView& units) {
      return TransposedTimes(PlaceRows(Restrict(Times(units)), rows_, matrix.rows()));
    });
  }
  MirrorUpper(gram_);
  solver_.emplace(gram_, !matrix_.wide());
}

int FoldSmoother::Rank(int most) const {
  return static_cast<int>(
      RankWithin(pool_, gram_, most, matrix_.precision() == Precision::kFloat ? 1e-6 : 1e-12));
}

Matrix FoldSmoother::Smooth(const MatrixView& target, double ridge) {
  // A Gram matrix from float32 may have eigenvalues a little below zero.
  const double least = matrix_.precision() == Precision::kFloat ? 1e-6 * Trace(gram_) : 0;
  const double shift = std::max(2 * ridge, least);
  const Matrix own = Restrict(target);
  Matrix scores = matrix_.wide()
                      ? Product(pool_, across_, solver_->Solve(pool_, own, shift))
                      : Times(solver_->Solve(
                            pool_, TransposedTimes(PlaceRows(own, rows_, matrix_.rows())), shift));
  CenterOnFold(scores);
  if (!covariates_.empty())
    SubtractProduct(pool_, scores, covariates_,
                    CrossProduct(pool_, own_covariates_, PickRows(scores, rows_)));
  return scores;
}

void FoldSmoother::CenterOnFold(const MatrixView& all) const {
  if (!center_) return;
  const Matrix sums(1, all.cols());
  AddColumnSums(PickRows(all, rows_), sums.row<double>(0));
  Combine(all, {{1, all}, {-1 / static_cast<double>(rows_.size()), sums}});
}

Matrix FoldSmoother::Restrict(const MatrixView& all) const {
  Matrix own = PickRows(all, rows_);
  if (center_) CenterColumns(pool_, own);
  if (!covariates_.empty())
    SubtractProduct(pool_, own, own_covariates_, CrossProduct(pool_, own_covariates_, own));
  return own;
}

Matrix FoldSmoother::Times(const MatrixView& weights) const {
  Matrix scores(matrix_.rows(), weights.cols(), matrix_.precision());
  matrix_.Multiply(pool_, Cast(weights, matrix_.precision()), scores);
  return scores.precision() == Precision::kDouble ? std::move(scores)
                                                  : Cast(scores, Precision::kDouble);
}

Matrix FoldSmoother::TransposedTimes(const MatrixView& thin) const {
  Matrix out(matrix_.columns().size(), thin.cols(), matrix_.precision());
  matrix_.MultiplyTransposed(pool_, Cast(thin, matrix_.precision()), out);
  return out.precision() == Precision::kDouble ? std::move(out) : Cast(out, Precision::kDouble);
}

Matrix FoldSmoother::GramByProducts(std::int64_t size,
                                    absl::FunctionRef<Matrix(const MatrixView&)> product) const {
  constexpr std::int64_t kColumns = 32;

  Matrix gram(size, size);
  for (std::int64_t first = 0; first < size; first += kColumns) {
    const Matrix units(size, std::min(kColumns, size - first));
    for (std::int64_t c = 0; c < units.cols(); ++c) units.at(first + c, c) = 1;
    Copy(gram.Rows(first, first + units.cols()), Transposed(product(units)));
  }
  return gram;
}

}  // namespace sumcor
