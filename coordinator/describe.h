// What a solve does not know of its own model: which rows these were, the parts that the views
// play, how the penalties were chosen, and whether to trust it.
#ifndef SUMCOR_COORDINATOR_DESCRIBE_H_
#define SUMCOR_COORDINATOR_DESCRIBE_H_

#include "coordinator/plan/fit_split.h"

namespace sumcor {

// The rows of the model's ScoreSample must be places among the training samples. They become the
// file's.
absl::Status Describe(const FitSplit& main, const Tuning& tuning, FitResult& fit);
// Once the held-out samples have been assessed.
void Judge(FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_DESCRIBE_H_
