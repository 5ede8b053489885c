// Predicting one view from the shared scores of others. docs/method.md gives the method.
#ifndef SUMCOR_CORE_MODEL_PREDICTOR_H_
#define SUMCOR_CORE_MODEL_PREDICTOR_H_

#include <cstdint>
#include <span>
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

// samples × features: the means, and what the covariates explain. Those are as for Scorer::Project.
Matrix ExpectedOf(ThreadPool& pool, const ViewModel& view, const MatrixView& covariates,
                  std::int64_t samples);
// Keeps the predictions of features of 0 and 1 between those.
void KeepInRange(const ViewModel& view, const MatrixView& predicted);
// From logarithms of any common scale to probabilities.
void Softmax(std::span<double> likelihoods);

// Of one view of a model, whose parts it borrows.
struct Predictor {
  // Whether the model has what it takes, and the memory room for so many samples.
  absl::Status Check(std::int64_t samples) const;
  // samples × features, as normalised. A category has a share for each level. A sample that
  // none of the views has gets NaN, unless there are no views at all. `covariates` are as for
  // Scorer::Project.
  Matrix Predict(ThreadPool& pool, const SharedScores& shared, const MatrixView& covariates) const;

  // K × features: the regression on the mean scores of the `given` views.
  Matrix Slopes(ThreadPool& pool, const std::vector<int>& given) const;

  const Diagnostics& diagnostics;
  int index;
  const ViewModel& target;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_PREDICTOR_H_
