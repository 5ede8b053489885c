// Predicting one view from the shared scores of others. docs/method.md gives the method.
#ifndef SUMCOR_CORE_MODEL_PREDICTOR_H_
#define SUMCOR_CORE_MODEL_PREDICTOR_H_

#include <cstdint>
#include <vector>

#include <absl/status/statusor.h>

#include "core/matching/pairing.h"
#include "core/model/model.h"

namespace sumcor {

// Each sample's mean score, over the views that have it.
struct SharedScores {
  std::vector<int> views;  // In the model.
  Presence present;        // For each of `views`.
  Matrix scores;           // Zero for a sample that none has.
};

// `scores` are those of `views`, and zero wherever a view lacks the sample.
SharedScores MeanScores(ThreadPool& pool, const std::vector<MatrixView>& scores,
                        std::vector<int> views, Presence present);

// Of one view of a model, whose parts it borrows.
struct Predictor {
  // Whether the model has what it takes, and the memory room for so many samples.
  absl::Status Check(std::int64_t samples) const;
  // samples × features, as normalised. A category has a 1 for its likeliest level. A sample that
  // none of the views has gets NaN, unless there are no views at all. `covariates` are as for
  // Scorer::Project.
  Matrix Predict(ThreadPool& pool, const SharedScores& shared, const MatrixView& covariates) const;

  const Diagnostics& diagnostics;
  int index;
  const ViewModel& target;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_PREDICTOR_H_
