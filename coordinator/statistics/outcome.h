// How well the held-out samples' outcome is predicted.
#ifndef SUMCOR_COORDINATOR_STATISTICS_OUTCOME_H_
#define SUMCOR_COORDINATOR_STATISTICS_OUTCOME_H_

#include <optional>

#include <absl/status/statusor.h>

#include "coordinator/result/build_model.h"
#include "coordinator/statistics/aligned_views.h"

namespace sumcor {

// The outcome's rows of the held-out samples that have it, which must be fetched before the last
// Prepare. Nothing without an outcome or such samples.
absl::StatusOr<std::optional<View>> FetchOutcome(const Study& study, const RowList& held_out);

// Sets the accuracies in the summary's `holdout`.
absl::Status AssessOutcome(const AlignedViews& aligned, const RowList& held_out, const View& truth,
                           FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_OUTCOME_H_
