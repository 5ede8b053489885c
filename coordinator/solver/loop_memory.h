// The memory that the loop takes.
#ifndef SUMCOR_COORDINATOR_SOLVER_LOOP_MEMORY_H_
#define SUMCOR_COORDINATOR_SOLVER_LOOP_MEMORY_H_

#include "coordinator/solver/state.h"

namespace sumcor {

// The formula of docs/sizing.md, for a coordinator whose views are on workers.
double LoopBytes(const ViewGroup& group, const SolveSettings& settings);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_LOOP_MEMORY_H_
