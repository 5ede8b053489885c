// The order in which all open strengths are chosen.
#ifndef SUMCOR_COORDINATOR_STATISTICS_CHOOSE_STRENGTHS_H_
#define SUMCOR_COORDINATOR_STATISTICS_CHOOSE_STRENGTHS_H_

#include <absl/status/statusor.h>

#include "coordinator/statistics/tuning.h"

namespace sumcor {

// A ridge that TuneRidge is to choose later is the only open strength.
absl::StatusOr<Tuning> ChooseStrengths(const AlignedViews& aligned, const RowList& training,
                                       bool ridge_comes_later);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_CHOOSE_STRENGTHS_H_
