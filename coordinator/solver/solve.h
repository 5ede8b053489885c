// One solve by any solver, from the start that the options ask for.
#ifndef SUMCOR_COORDINATOR_SOLVER_SOLVE_H_
#define SUMCOR_COORDINATOR_SOLVER_SOLVE_H_

#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/solver/state.h"
#include "coordinator/solver/view_group.h"

namespace sumcor {

absl::StatusOr<PddResult> Solve(const ViewGroup& group, const SolveSettings& settings,
                                PddState state, const IterationHook& hook);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_SOLVE_H_
