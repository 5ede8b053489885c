// A whole fit, from raw views to a model, wherever the views are.
#ifndef SUMCOR_COORDINATOR_FIT_H_
#define SUMCOR_COORDINATOR_FIT_H_

#include <vector>

#include "coordinator/result/build_model.h"
#include "coordinator/solver/runtime.h"

namespace sumcor {

// Every member of a team runs it; the leader's result is the whole one.
absl::StatusOr<FitResult> RunFit(const std::vector<ViewSource*>& sources, const FitOptions& asked,
                                 const FitRuntime& runtime);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_FIT_H_
