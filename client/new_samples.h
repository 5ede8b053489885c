// Matching and scoring the samples of new views, with their covariates.
#ifndef SUMCOR_CLIENT_NEW_SAMPLES_H_
#define SUMCOR_CLIENT_NEW_SAMPLES_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/matching/alignment.h"
#include "core/model/model.h"
#include "core/model/predictor.h"
#include "sumcor/warnings.h"

namespace sumcor {

struct NewSamples {
  std::vector<int> views;  // The model's, for each that was given. The covariates are none.
  Alignment alignment;
  std::vector<Matrix> scores;  // For each of `views`: samples × K, and zero where it lacks one.
  Matrix covariates;           // For each sample; NaN if it has none.
  Warnings warnings;
  std::vector<View> rows;  // For each of `views`, in the model's columns.
  RowList groups;          // Empty, or for each sample; −1 if it has none.
  RowList annotated;       // Likewise, its row of the annotations.

  Presence Present() const { return alignment.PresenceOf(views.size(), alignment.AllSamples()); }
};

// One view's own rows, and their covariates, as the weights are to meet them.
struct ReadyRows {
  NormalizedView rows;
  Matrix covariates;
};
// `given` counts in the samples' `views`.
absl::StatusOr<ReadyRows> ReadyRowsOf(ThreadPool& pool, const ModelData& model,
                                      const NewSamples& samples, std::size_t given);
// From a row for each of that view's to one for each sample, with NaN where it lacks that.
Matrix ForEverySample(const NewSamples& samples, std::size_t given, const MatrixView& rows);

// As Model::GroupsName.
std::string GroupsNameOf(const ModelData& model);
// Whether a name is that of the covariates or the groups.
bool NamesTable(const ModelData& model, const std::string& name);
// Those that do not have this name.
std::vector<const View*> AllBut(const std::vector<View>& views, std::string_view name = {});

// Fails if the model needs covariates or groups, and they are not among `views`.
absl::StatusOr<NewSamples> ScoreSamples(ThreadPool& pool, const ModelData& model,
                                        std::vector<const View*> views, SampleRule::Keep keep,
                                        const View* annotations = nullptr);

// Of those that some views lack, since IDs that are spelled differently look just so.
void WarnOfPartialSamples(NewSamples& samples);
// Each sample's mean score, or NaN. It warns likewise.
Matrix MeanOf(ThreadPool& pool, NewSamples& samples);

// One row of scores for each of the view's, as if its covariates were their means. `unknown`,
// unless null, gets the lines with no known word.
absl::StatusOr<Matrix> ScoreRows(ThreadPool& pool, const ModelData& model, const View& view,
                                 Warnings& warnings, RowList* unknown = nullptr);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_NEW_SAMPLES_H_
