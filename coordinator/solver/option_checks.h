// What the solvers can and cannot be asked for.
#ifndef SUMCOR_COORDINATOR_SOLVER_OPTION_CHECKS_H_
#define SUMCOR_COORDINATOR_SOLVER_OPTION_CHECKS_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/solver/view_group.h"
#include "sumcor/options.h"

namespace sumcor {

// Whether it is a schedule of the PDD loop, and so takes penalties and runs on a cluster.
bool UsesPddLoop(Solver solver);

std::string SolverName(Solver solver);
// Whether the views, on the samples that they share, can all be tied together.
absl::Status CheckOverlaps(const Pairing& pairing);

// Whether the prepared views' ranks leave K components, under the solver and the start asked for.
absl::Status CheckRanks(const ViewGroup& group, const FitOptions& options);

absl::Status CheckRunsOnCluster(const FitOptions& options);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_OPTION_CHECKS_H_
