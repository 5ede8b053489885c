// The order in which all open strengths are chosen.
#ifndef SUMCOR_COORDINATOR_STATISTICS_CHOOSE_STRENGTHS_H_
#define SUMCOR_COORDINATOR_STATISTICS_CHOOSE_STRENGTHS_H_

#include <absl/status/statusor.h>

#include "coordinator/plan/fit_split.h"
#include "coordinator/plan/tuning.h"

namespace sumcor {

// All but a ridge that the plan leaves to TuneRidge.
absl::StatusOr<Tuning> ChooseStrengths(const FitSplit& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_CHOOSE_STRENGTHS_H_
