// How much each loading varies, and how often each feature is selected, over resamples of the rows.
#ifndef SUMCOR_COORDINATOR_STATISTICS_BOOTSTRAP_H_
#define SUMCOR_COORDINATOR_STATISTICS_BOOTSTRAP_H_

#include <absl/status/statusor.h>

#include "coordinator/result/build_model.h"
#include "coordinator/statistics/tuning.h"

namespace sumcor {

absl::Status AddBootstrap(const AlignedViews& aligned, const Tuning& tuning,
                          const RowList& training, FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_BOOTSTRAP_H_
