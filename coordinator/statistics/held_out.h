// How a fit does on the samples that it held out.
#ifndef SUMCOR_COORDINATOR_STATISTICS_HELD_OUT_H_
#define SUMCOR_COORDINATOR_STATISTICS_HELD_OUT_H_

#include "coordinator/plan/fit_split.h"
#include "coordinator/result/build_model.h"

namespace sumcor {

// The outcome's rows of the held-out samples that have it, which must be fetched before the last
// Prepare. Nothing without an outcome or such samples.
absl::StatusOr<std::optional<View>> FetchOutcome(const FitSplit& fit);

// Sets the summary's `holdout`, if the split has such samples.
absl::Status AssessHeldOut(const FitSplit& main, const ViewGroup& group,
                           const std::optional<View>& truth, FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_HELD_OUT_H_
