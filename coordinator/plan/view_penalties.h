// Each view's penalty, from all the options that bear on it.
#ifndef SUMCOR_COORDINATOR_PLAN_VIEW_PENALTIES_H_
#define SUMCOR_COORDINATOR_PLAN_VIEW_PENALTIES_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/problem/penalty.h"
#include "sumcor/options.h"

namespace sumcor {

// Checks the names and the options together, and gives the penalty of each view but the covariates.
absl::StatusOr<std::vector<Penalty>> PenaltiesFor(const FitOptions& options,
                                                  const std::vector<std::string>& names);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_VIEW_PENALTIES_H_
