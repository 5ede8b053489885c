// Tuning a ridge without refitting: the MAX-VAR relaxation is solved on each fold, from the views
// as they were prepared for the fit itself.
#ifndef SUMCOR_COORDINATOR_STATISTICS_RIDGE_TUNING_H_
#define SUMCOR_COORDINATOR_STATISTICS_RIDGE_TUNING_H_

#include <cstdint>

#include <absl/status/statusor.h>

#include "coordinator/plan/fit_split.h"
#include "coordinator/plan/tuning.h"

namespace sumcor {

// If the plan says so. `group` is that of `fit`.
absl::Status TuneRidge(const FitSplit& fit, const ViewGroup& group, Tuning& tuning);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_RIDGE_TUNING_H_
