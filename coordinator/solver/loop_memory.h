// The memory and the disk that the loop takes.
#ifndef SUMCOR_COORDINATOR_SOLVER_LOOP_MEMORY_H_
#define SUMCOR_COORDINATOR_SOLVER_LOOP_MEMORY_H_

#include "coordinator/solver/settings.h"
#include "coordinator/solver/view_group.h"

namespace sumcor {

// The formula of docs/sizing.md, for a coordinator whose views are on workers.
double LoopBytes(const ViewGroup& group, const SolveSettings& settings);
// Of the model's file and one checkpoint.
double DiskBytes(const ViewGroup& group, const SolveSettings& settings);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_LOOP_MEMORY_H_
