// The three steps of the paper's Algorithm 2, each over all views.
#ifndef SUMCOR_COORDINATOR_SOLVER_SWEEP_H_
#define SUMCOR_COORDINATOR_SOLVER_SWEEP_H_

#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/solver/coupling.h"
#include "coordinator/solver/state.h"
#include "coordinator/solver/view_group.h"

namespace sumcor {

// Its arguments must outlive it.
class Sweeper {
 public:
  Sweeper(const ViewGroup& group, const SolveSettings& settings, PddState& state)
      : group_(group),
        settings_(settings),
        state_(state),
        coupling_(group.pairing, ThinShape(group, settings)) {}

  // Moves Y and the sums of G_j on by the step's momentum, and has every view take its Q step.
  absl::StatusOr<std::vector<WeightsReport>> StepWeights(const WeightsStep& step);
  // Has every view take its G step. `reports` are those of the Q step before it.
  absl::StatusOr<SweepResult> StepBases(const WeightsStep& step,
                                        const std::vector<WeightsReport>& reports);
  // Y_i += ρ (P_i − G_i).
  void StepDuals();

 private:
  void SumBases(const WeightsStep& step);
  void SumScores(const std::vector<WeightsReport>& reports, SweepResult& result);

  const ViewGroup& group_;
  const SolveSettings& settings_;
  PddState& state_;
  const Coupling coupling_;
  std::vector<Matrix> sums_;  // Of G_j during the Q step, and of P_j during the G step.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_SWEEP_H_
