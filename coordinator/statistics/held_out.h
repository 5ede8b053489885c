// How a fit does on the samples that it held out.
#ifndef SUMCOR_COORDINATOR_STATISTICS_HELD_OUT_H_
#define SUMCOR_COORDINATOR_STATISTICS_HELD_OUT_H_

#include "coordinator/plan/fit_split.h"
#include "coordinator/result/build_model.h"

namespace sumcor {

// Sets the summary's `holdout`, if the split has enough such samples.
absl::Status AssessHeldOut(const FitSplit& main, const ViewGroup& group, FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_HELD_OUT_H_
