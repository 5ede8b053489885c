// What a solve carries from one iteration to the next, and what it ends with.
#ifndef SUMCOR_COORDINATOR_SOLVER_STATE_H_
#define SUMCOR_COORDINATOR_SOLVER_STATE_H_

#include <functional>
#include <optional>
#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/solver/schedule.h"
#include "coordinator/solver/view_group.h"
#include "core/linalg/matrix.h"
#include "core/model/agreement.h"
#include "sumcor/summary.h"

namespace sumcor {

// With the views' own states, all that is needed to go on from the end of an iteration.
struct PddState {
  Progress progress;
  ScheduleState schedule;
  double start_shift = 0;
  std::vector<Progress> history;
  // During the start, the consensus of all views, and the one before it.
  Matrix consensus;
  Matrix previous_consensus;
  // After it, Y_i. With momentum, also Y_i and the sums of G_j as they were before it moved them
  // on.
  std::vector<Matrix> duals;
  std::vector<Matrix> previous_duals;
  std::vector<Matrix> previous_sums;
};

// This process's rows of an L × K matrix.
inline MatrixView ThinShape(const ViewGroup& group, const SolveSettings& settings) {
  return ShapeIn(group.team, settings.rows, settings.options.components, settings.precision);
}

// Called after every iteration that is not the last. False cancels the solve.
using IterationHook = std::function<absl::StatusOr<bool>(const PddState&)>;

struct PddResult {
  Termination termination;
  Progress progress;
  std::optional<Agreement> agreement;  // Of the final scores, if the loop had to measure it.
  std::vector<Progress> history;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_STATE_H_
