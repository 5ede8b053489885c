// Scoring rows by one view of a model. All that depends on the model alone is done once, so that a
// sparse row or a sentence costs only its own entries.
#ifndef SUMCOR_CORE_MODEL_SCORER_H_
#define SUMCOR_CORE_MODEL_SCORER_H_

#include <vector>

#include "core/base/thread_pool.h"
#include "core/model/model.h"

namespace sumcor {

// Thread-safe. The view must outlive it, and not change.
class Scorer {
 public:
  Scorer(ThreadPool& pool, const ViewModel& view) : Scorer(pool, view, view.weights) {}
  // By other weights for the view's columns, which must outlive it too.
  Scorer(ThreadPool& pool, const ViewModel& view, const ModelMatrix& weights);
  // The one that a finished model keeps for this view.
  static const Scorer& Of(ThreadPool& pool, const ViewModel& view);

  // As FeatureMap::Apply.
  absl::StatusOr<NormalizedView> Apply(View rows) const;
  // (rows − means − what `known` covariates explain) · weights, in double precision. A NaN counts
  // as what was expected of it, and so do covariates that are empty or NaN.
  Matrix Project(ThreadPool& pool, const NormalizedView& rows, const MatrixView& known) const;
  // Likewise, for a few rows at a time if the covariates' levels are coded.
  Matrix Project(ThreadPool& pool, const NormalizedView& rows, const DenseMatrix& known,
                 CodedLevels coded) const;

  const ViewModel& view() const { return view_; }
  // A feature's row of the weights, or −1.
  std::int32_t RowOf(std::int64_t feature) const { return Sparse().rows[feature] - 1; }
  // The scores of a row of zeros.
  const std::vector<double>& intercept() const { return Sparse().intercept; }
  // The training rows' mean squared length, as far as the model knows it.
  double usual_size() const;

 private:
  struct ForSparseRows {
    Buffer<std::int32_t> rows;  // Plus one.
    std::vector<double> intercept;
  };
  const ForSparseRows& Sparse() const;
  Matrix CenteredTimes(ThreadPool& pool, const DenseMatrix& raw) const;
  Matrix CenteredTimes(ThreadPool& pool, const SparseMatrix& raw) const;

  const ViewModel& view_;
  const ModelMatrix& weights_;
  Matrix explained_;  // −effectsᵀ · weights
  Matrix sums_;       // Of the weights' columns, under clr.
  Lazy<WordIndex> words_;
  Lazy<ForSparseRows> sparse_;
  Lazy<double> usual_size_;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_SCORER_H_
