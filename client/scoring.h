// Applying a model to new data. Warnings keep their marks.
#ifndef SUMCOR_CLIENT_SCORING_H_
#define SUMCOR_CLIENT_SCORING_H_

#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/model/model.h"
#include "sumcor/table.h"

namespace sumcor {

// rows × K, in double precision. `covariates` may be null.
absl::StatusOr<Matrix> ScoreView(ThreadPool& pool, const ModelData& model, const View& view,
                                 const View* covariates, std::vector<std::string>& warnings);

absl::StatusOr<Table> SharedScoresOf(ThreadPool& pool, const ModelData& model,
                                     const std::vector<View>& views);

// An empty `target` is the outcome.
absl::StatusOr<Table> PredictFrom(ThreadPool& pool, const ModelData& model,
                                  const std::vector<View>& views, std::string_view target);

// Retrieval takes time in the square of the rows, so it can be left out, or stopped between pairs.
absl::StatusOr<Evaluation> EvaluateViews(ThreadPool& pool, const ModelData& model,
                                         const std::vector<View>& views, bool retrieval = true,
                                         const std::stop_token& stop = {});

// The name under which the model takes covariates. Fails if it has none.
absl::StatusOr<std::string> CovariatesName(const ModelData& model);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_SCORING_H_
