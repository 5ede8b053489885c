// Leaving a stationary point at which one view's scores run against the others'.
#ifndef SUMCOR_COORDINATOR_SOLVER_REFLECTION_H_
#define SUMCOR_COORDINATOR_SOLVER_REFLECTION_H_

#include "coordinator/solver/state.h"

namespace sumcor {

// Reflects the first view that gains by it at no cost in its penalty, and says whether there was
// one.
absl::StatusOr<bool> ReflectContraryView(const ViewGroup& group, const SolveSettings& settings);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_REFLECTION_H_
