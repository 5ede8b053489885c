// Applying a model to new data.
#ifndef SUMCOR_CLIENT_SCORING_H_
#define SUMCOR_CLIENT_SCORING_H_

#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/model/model.h"
#include "sumcor/control.h"
#include "sumcor/moments.h"
#include "sumcor/table.h"
#include "sumcor/warnings.h"

namespace sumcor {

// rows × K, in double precision. `covariates` may be null.
absl::StatusOr<Matrix> ScoreView(ThreadPool& pool, const ModelData& model, const View& view,
                                 const View* covariates, Warnings& warnings);

absl::StatusOr<Table> SharedScoresOf(ThreadPool& pool, const ModelData& model,
                                     const std::vector<View>& views);

absl::StatusOr<Evaluation> EvaluateViews(ThreadPool& pool, const ModelData& model,
                                         const std::vector<View>& views, bool retrieval,
                                         const OnStep& on_step = nullptr);
absl::StatusOr<Evaluation> EvaluateMoments(ThreadPool& pool, const ModelData& model,
                                           const Moments& moments);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_SCORING_H_
