// Fitting from the views' joint covariance. A few made-up rows with that covariance stand in for
// the real ones, and the loop runs on those, under any penalty.
#ifndef SUMCOR_COORDINATOR_PLAN_MOMENT_SET_H_
#define SUMCOR_COORDINATOR_PLAN_MOMENT_SET_H_

#include "coordinator/plan/training_set.h"

namespace sumcor {

// For moments that were given, and for tall views that are in this process. Otherwise, the rows.
std::shared_ptr<const TrainingSet> TrainingSetFor(const FitPlan& plan);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_MOMENT_SET_H_
