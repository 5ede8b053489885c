// Predicting a view of new samples, and what the predictor rests on.

#ifndef SUMCOR_CLIENT_PREDICTION_H_
#define SUMCOR_CLIENT_PREDICTION_H_

#include <optional>
#include <string_view>
#include <vector>

#include "client/new_samples.h"
#include "sumcor/table.h"

namespace sumcor {

// An empty `target` is the outcome.
absl::StatusOr<Table> PredictFrom(ThreadPool& pool, const ModelData& model,
                                  const std::vector<View>& views, std::string_view target,
                                  bool probabilities);

// Nothing unless the outcome is among the samples' views.
absl::StatusOr<std::optional<Accuracy>> AssessPredictions(ThreadPool& pool, const ModelData& model,
                                                          const NewSamples& samples);

absl::StatusOr<Table> OutOfFoldOf(const ModelData& model);
absl::StatusOr<Table> MarkersOf(const ModelData& model, std::string_view view);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_PREDICTION_H_
