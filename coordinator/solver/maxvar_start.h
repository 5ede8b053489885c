// The spectral start: subspace iteration on the MAX-VAR relaxation, in which all views chase one
// consensus. An iteration costs half a sweep, and the first few gain more than sweeps would.
#ifndef SUMCOR_COORDINATOR_SOLVER_MAXVAR_START_H_
#define SUMCOR_COORDINATOR_SOLVER_MAXVAR_START_H_

#include <absl/status/statusor.h>

#include "coordinator/solver/state.h"
#include "coordinator/solver/view_group.h"

namespace sumcor {

// The Q step of the start.
WeightsStep StartStep(const ViewGroup& group, const SolveSettings& settings, std::int64_t view);

// The first consensus is `noise`, mixed with the views' sketches if they all have one. Dense views
// first take it to the relaxation's solution by a Krylov search.
absl::Status BeginMaxVar(const ViewGroup& group, const SolveSettings& settings, Matrix noise,
                         PddState& state);
absl::Status IterateStart(const ViewGroup& group, const SolveSettings& settings, PddState& state);
bool StartIsDone(const SolveSettings& settings, const PddState& state);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_MAXVAR_START_H_
