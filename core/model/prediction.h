// Predicting one view from the shared scores of others. docs/method.md gives the method.
#ifndef SUMCOR_CORE_MODEL_PREDICTION_H_
#define SUMCOR_CORE_MODEL_PREDICTION_H_

#include <cstdint>
#include <vector>

#include <absl/status/statusor.h>

#include "core/data/view.h"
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

// Whether the model has what PredictView needs for this view.
absl::Status CheckPredictable(const ViewModel& target, std::int64_t samples);

// samples × features, as normalised. A category has a 1 for its likeliest level. A sample that none
// of the views has gets NaN, unless there are no views at all. `covariates` are as for Score.
Matrix PredictView(ThreadPool& pool, const Diagnostics& diagnostics, int index,
                   const ViewModel& target, const SharedScores& shared,
                   const MatrixView& covariates);

// `truth` has the same rows and features. Cells that either lacks are passed over.
Accuracy Assess(const ViewModel& target, const MatrixView& predicted, View truth);

// The level that a row's indicators mark, or −1 if they are missing.
std::int64_t LevelIn(const double* row, const FileColumn& column);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_PREDICTION_H_
