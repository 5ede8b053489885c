// Starting from an earlier model, whose views are matched by name.
#ifndef SUMCOR_COORDINATOR_SOLVER_WARM_START_H_
#define SUMCOR_COORDINATOR_SOLVER_WARM_START_H_

#include <string>
#include <vector>

#include <absl/status/status.h>

#include "coordinator/solver/settings.h"
#include "coordinator/solver/view_group.h"
#include "core/model/model.h"

namespace sumcor {

// Whether the options' model, if any, suits a fit of these views. Without `normalizations`, those
// are not checked.
absl::Status CheckStart(const FitOptions& options, const std::vector<std::string>& views,
                        const std::vector<Normalization::Kind>& normalizations = {});

// Null if the model has no such view. On a shard, a model has only its summary.
const ViewSummary* EarlierSummary(const ModelData& model, const std::string& view);
const ViewModel* EarlierView(const ModelData& model, const std::string& view);

// A view that the model lacks starts at zero.
absl::Status SetModelWeights(const ViewGroup& group, const SolveSettings& settings,
                             const ModelData& model);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_WARM_START_H_
