// How much each loading varies, and how often each feature is selected, over resamples of the rows.
#ifndef SUMCOR_COORDINATOR_STATISTICS_BOOTSTRAP_H_
#define SUMCOR_COORDINATOR_STATISTICS_BOOTSTRAP_H_

#include <absl/status/statusor.h>

#include "coordinator/plan/fit_split.h"
#include "coordinator/plan/tuning.h"
#include "coordinator/result/build_model.h"

namespace sumcor {

absl::Status AddBootstrap(const FitSplit& main, const Tuning& tuning, FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_BOOTSTRAP_H_
