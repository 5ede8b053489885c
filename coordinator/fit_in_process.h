// A whole fit in this process: the PDD loop over in-process views.
#ifndef SUMCOR_COORDINATOR_FIT_IN_PROCESS_H_
#define SUMCOR_COORDINATOR_FIT_IN_PROCESS_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/result/build_model.h"
#include "core/model/model.h"
#include "sumcor/control.h"
#include "sumcor/inspection.h"
#include "sumcor/options.h"
#include "sumcor/view.h"

namespace sumcor {

// `real_rows` is that of FitRuntime.
absl::StatusOr<ModelData> FitInProcess(std::vector<View> views, const FitOptions& options,
                                       const FitControl& control, std::int64_t real_rows = 0);

// For a model that is bound for a file: parts of a large one wait in `model_folder`.
absl::StatusOr<FitResult> FitInParts(std::vector<View> views, const FitOptions& options,
                                     const FitControl& control, const std::string& model_folder);

absl::StatusOr<Inspection> InspectInProcess(std::vector<View> views);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_FIT_IN_PROCESS_H_
