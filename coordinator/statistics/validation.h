// Making the whole fit again on folds, to judge it on the rows that each leaves out.

#ifndef SUMCOR_COORDINATOR_STATISTICS_VALIDATION_H_
#define SUMCOR_COORDINATOR_STATISTICS_VALIDATION_H_

#include <string>

#include "coordinator/plan/fit_split.h"

namespace sumcor {

// Runs a plan as the round of this name.
using RunPlan = absl::FunctionRef<absl::StatusOr<FitResult>(const FitPlan&, const FitRuntime&,
                                                            Rounds&, const std::string& name)>;

// Sets the summary's `validation`, if the plan says so.
absl::Status Validate(const FitSplit& main, RunPlan run, FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_VALIDATION_H_
