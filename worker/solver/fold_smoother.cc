#include "worker/solver/fold_smoother.h"

#include <algorithm>

#include "core/linalg/large_product.h"
#include "core/linalg/pivoted_cholesky.h"
#include "worker/matrix/gram.h"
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
  } else if (const auto storage = matrix.storage();
             !center && covariates.empty() && std::ssize(rows_) == matrix.rows() &&
             storage.index() == 0 && std::get<0>(storage) != nullptr) {
    gram_ = Clone(std::get<0>(storage)->gram(pool));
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

Matrix FoldSmoother::Solve(const MatrixView& right, double ridge) {
  // A Gram matrix from float32 may have eigenvalues a little below zero.
  const double least = matrix_.precision() == Precision::kFloat ? 1e-6 * Trace(gram_) : 0;
  return solver_->Solve(pool_, right, std::max(2 * ridge, least));
}

Matrix FoldSmoother::Weights(const MatrixView& target, double ridge) {
  const auto across = [&](const MatrixView& own) {
    return TransposedTimes(PlaceRows(own, rows_, matrix_.rows()));
  };
  return matrix_.wide() ? across(Solve(Restrict(target), ridge))
                        : Solve(across(Restrict(target)), ridge);
}

Matrix FoldSmoother::Smooth(const MatrixView& target, double ridge) {
  Matrix scores = matrix_.wide() ? Product(pool_, across_, Solve(Restrict(target), ridge))
                                 : Times(Weights(target, ridge));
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
