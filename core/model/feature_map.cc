#include "core/model/feature_map.h"

#include <cmath>
#include <variant>

#include "core/base/status.h"

namespace sumcor {

absl::StatusOr<NormalizedView> FeatureMap::Apply(View view, const WordIndex& words) const {
  if (text) {
    ASSIGN_OR_RETURN(view.data, ApplyTextFeatures(std::get<Text>(view.data), *text, words));
  }
  return Normalize(std::move(view), normalization);
}

Matrix FeatureMap::Centered(const MatrixView& known, std::int64_t rows) const {
  Matrix centred(rows, std::ssize(covariates.means));
  for (std::int64_t r = 0; r < known.rows(); ++r) {
    for (std::int64_t c = 0; c < centred.cols(); ++c)
      centred.at(r, c) = std::isnan(known(r, c)) ? 0 : known(r, c) - covariates.means[c];
  }
  return centred;
}

}  // namespace sumcor
