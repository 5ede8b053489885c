// Tuning a ridge without refitting: the MAX-VAR relaxation is solved on each fold, from the views
// as they were prepared for the fit itself.
#ifndef SUMCOR_COORDINATOR_STATISTICS_RIDGE_TUNING_H_
#define SUMCOR_COORDINATOR_STATISTICS_RIDGE_TUNING_H_

#include <cstdint>

#include <absl/status/statusor.h>

#include "coordinator/statistics/tuning.h"

namespace sumcor {

// How many sets of folds the fit's ridge is to be tuned on in this way. 0 if it is not: there is no
// such ridge, another penalty needs real fits, or it would cost too much.
int RidgeTuningRepeats(const Study& study, const FitOptions& options, std::int64_t samples);

// `group` was prepared on `training`.
absl::Status TuneRidge(const AlignedViews& aligned, const ViewGroup& group, const RowList& training,
                       int repeats, Tuning& tuning);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_RIDGE_TUNING_H_
