// The stopping rules, which all iterative solvers share.
#ifndef SUMCOR_COORDINATOR_SOLVER_STOPPING_H_
#define SUMCOR_COORDINATOR_SOLVER_STOPPING_H_

#include <optional>

#include <absl/status/statusor.h>

#include "coordinator/solver/state.h"
#include "coordinator/solver/view_group.h"

namespace sumcor {

bool IsStationary(const SolveSettings& settings, const Progress& progress);

// Adds to the history, applies the stopping rules, then calls `hook`. Gives a result if the solve
// is over.
absl::StatusOr<std::optional<PddResult>> EndIteration(const ViewGroup& group,
                                                      const SolveSettings& settings,
                                                      PddState& state, const IterationHook& hook);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_STOPPING_H_
