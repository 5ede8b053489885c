// A whole fit in this process: the PDD loop over in-process views.
#ifndef SUMCOR_COORDINATOR_FIT_IN_PROCESS_H_
#define SUMCOR_COORDINATOR_FIT_IN_PROCESS_H_

#include <vector>

#include <absl/status/statusor.h>

#include "core/model/model.h"
#include "sumcor/control.h"
#include "sumcor/inspection.h"
#include "sumcor/options.h"
#include "sumcor/view.h"

namespace sumcor {

// `real_rows` is that of FitRuntime.
absl::StatusOr<ModelData> FitInProcess(std::vector<View> views, const FitOptions& options,
                                       const FitControl& control, std::int64_t real_rows = 0);

absl::StatusOr<Inspection> InspectInProcess(std::vector<View> views);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_FIT_IN_PROCESS_H_
