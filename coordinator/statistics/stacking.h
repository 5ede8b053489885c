// Making a model's Stacks. docs/method.md gives the method.

#ifndef SUMCOR_COORDINATOR_STATISTICS_STACKING_H_
#define SUMCOR_COORDINATOR_STATISTICS_STACKING_H_

#include "coordinator/plan/fit_split.h"

namespace sumcor {

// For the plan's targets. Where the folds cannot be fitted, it warns and adds none.
absl::Status AddStacks(const FitSplit& main, const Tuning& tuning, FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_STACKING_H_
