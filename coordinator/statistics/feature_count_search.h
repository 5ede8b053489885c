// Choosing the strength that selects a given number of features.
#ifndef SUMCOR_COORDINATOR_STATISTICS_FEATURE_COUNT_SEARCH_H_
#define SUMCOR_COORDINATOR_STATISTICS_FEATURE_COUNT_SEARCH_H_

#include <absl/status/statusor.h>

#include "coordinator/plan/fit_split.h"
#include "coordinator/plan/tuning.h"

namespace sumcor {

absl::Status MatchFeatureCounts(const FitSplit& fit, Tuning& tuning);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_FEATURE_COUNT_SEARCH_H_
