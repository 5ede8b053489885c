// A whole fit, from raw views to a model, wherever the views are.
#ifndef SUMCOR_COORDINATOR_FIT_H_
#define SUMCOR_COORDINATOR_FIT_H_

#include "coordinator/result/build_model.h"
#include "coordinator/solver/runtime.h"
#include "sumcor/moments.h"
#include "worker/link/view_source.h"

namespace sumcor {

// Every member of a team runs it; the leader's result is the whole one. With `moments`, the inputs
// are their layouts, without rows.
absl::StatusOr<FitResult> FitSources(const ViewSources& inputs, const FitOptions& options,
                                     const FitRuntime& runtime, const Moments* moments = nullptr);

// Whatever a fit of these views would refuse before it prepares any. Otherwise, its training
// samples.
absl::StatusOr<std::int64_t> CheckFit(std::vector<View> views, const FitOptions& options);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_FIT_H_
