// Matching and scoring the samples of new views, with their covariates.
#ifndef SUMCOR_CLIENT_NEW_SAMPLES_H_
#define SUMCOR_CLIENT_NEW_SAMPLES_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/matching/alignment.h"
#include "core/model/model.h"
#include "sumcor/warnings.h"

namespace sumcor {

struct NewSamples {
  std::vector<int> views;  // The model's, for each that was given. The covariates are none.
  Alignment alignment;
  std::vector<Matrix> scores;  // For each of `views`: samples × K, and zero where it lacks one.
  Matrix covariates;           // For each sample; NaN if it has none.
  Warnings warnings;

  Presence Present() const { return alignment.PresenceOf(views.size(), alignment.AllSamples()); }
};

// Fails if the model has covariates, and they are not among `views`.
absl::StatusOr<NewSamples> ScoreSamples(ThreadPool& pool, const ModelData& model,
                                        std::vector<const View*> views, SampleRule::Keep keep);

// One row of scores for each of the view's, as if its covariates were their means. `unknown`,
// unless null, gets the lines with no known word.
absl::StatusOr<Matrix> ScoreRows(ThreadPool& pool, const ModelData& model, const View& view,
                                 Warnings& warnings, RowList* unknown = nullptr);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_NEW_SAMPLES_H_
