// All that happens to a row of one view before it meets the weights. A fit learns it from the
// training rows. Held-out rows and new ones then go through the same.
#ifndef SUMCOR_CORE_MODEL_FEATURE_MAP_H_
#define SUMCOR_CORE_MODEL_FEATURE_MAP_H_

#include "core/base/thread_pool.h"
#include "core/data/normalization.h"
#include "core/linalg/matrix.h"
#include "core/text/text_features.h"

namespace sumcor {

// What the covariates explain of a view: (covariates − means) · effectsᵀ.
struct CovariateEffects {
  std::vector<double> means;  // Empty if there are no covariates.
  Matrix covariance;          // Empty beside a category of many levels.
  Matrix effects;             // B, with one row for each of the view's `columns`.
};

struct FeatureMap {
  // Text becomes numbers, and counts are normalised. The view must be valid, with these features.
  // For text, `words` is of `feature_names`.
  absl::StatusOr<NormalizedView> Apply(View view, const WordIndex& words) const;
  // `rows` × covariates, less their means. A NaN becomes zero.
  Matrix Centered(const MatrixView& known, std::int64_t rows) const;

  std::string name;
  std::int64_t features = 0;
  std::vector<std::string> feature_names;  // Empty, or one for each feature.
  Missing missing = Missing::kRefuse;
  Reading reading;
  std::optional<TextModel> text;
  Normalization normalization;
  std::vector<std::int32_t> columns;  // Distinct, in any order. All others are zero in training.
  std::vector<double> means;          // One for each of `columns`.
  CovariateEffects covariates;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_FEATURE_MAP_H_
