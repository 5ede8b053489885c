#include "coordinator/solver/pdd.h"

#include <algorithm>

#include "coordinator/solver/coupling.h"
#include "coordinator/solver/initialization.h"
#include "coordinator/solver/maxvar_start.h"
#include "coordinator/solver/reflection.h"
#include "coordinator/solver/stopping.h"
#include "coordinator/solver/sweep.h"
#include "core/base/clock.h"
#include "core/base/status.h"
#include "core/base/tuning.h"

namespace sumcor {
namespace {

class Pdd {
 public:
  Pdd(const ViewGroup& group, const SolveSettings& settings, PddState state)
      : group_(group),
        settings_(settings),
        schedule_(Schedule::For(settings)),
        state_(std::move(state)),
        sweeper_(group, settings, state_) {}

  absl::StatusOr<PddResult> Run(const IterationHook& hook) {
    const Stopwatch stopwatch;
    Progress& progress = state_.progress;
    const double earlier_seconds = progress.seconds;
    if (progress.iteration == 0) RETURN_IF_ERROR(Begin(group_, settings_, *schedule_, state_));
    while (true) {
      ++progress.iteration;
      const double own_seconds = stopwatch.seconds() - group_.step_seconds;
      RETURN_IF_ERROR(progress.starting ? ContinueStart() : Iterate());
      // A fit as rough as a coarse one has hardly left its start, where all views agree.
      if (IsStationary(settings_, progress) && !settings_.coarse)
        RETURN_IF_ERROR(LeaveIfContrary());
      group_.Charge(Phase::kCombine, stopwatch.seconds() - group_.step_seconds - own_seconds);
      progress.seconds = earlier_seconds + stopwatch.seconds();
      ASSIGN_OR_RETURN(std::optional<PddResult> outcome,
                       EndIteration(group_, settings_, state_, hook));
      if (outcome) return *std::move(outcome);
    }
  }

 private:
  // The body of the paper's Algorithm 1.
  absl::Status Iterate() {
    Progress& progress = state_.progress;
    ScheduleState& now = state_.schedule;
    WeightsStep step = schedule_->Step(now);
    step.weight = StepWeight(group_.size(), now.rho);
    step.basis_factor = OwnBasisFactor(group_.size(), now.rho);
    step.passes = settings_.passes;
    step.coarse = settings_.coarse &&
                  progress.dual_steps + progress.penalty_steps < tuning::kMostCoarseSweeps;
    SweepResult sweep;
    for (int count = 0; count < settings_.sweeps; ++count) {
      ASSIGN_OR_RETURN(const std::vector<WeightsReport> reports, sweeper_.StepWeights(step));  // Q
      ASSIGN_OR_RETURN(sweep, sweeper_.StepBases(step, reports));                              // G
      if (schedule_->SubproblemSolved(sweep, progress.iteration)) break;
      step.momentum = -1;
    }
    progress.eta = schedule_->Eta(now, sweep, progress.iteration);
    const bool nearly_feasible = sweep.primal_residual <= progress.eta;
    if (nearly_feasible) {
      sweeper_.StepDuals();
      ++progress.dual_steps;
    } else {
      now.rho /= settings_.options.rho_factor;
      ++progress.penalty_steps;
    }
    schedule_->Record(sweep, nearly_feasible, now);
    if (const std::optional<double> rho = schedule_->BetterRho(sweep, nearly_feasible, now)) {
      now.rho = *rho;
      now.run = now.slack_run = 0;
    }

    progress.captured = sweep.captured;
    progress.objective = sweep.objective;
    progress.primal_residual = sweep.primal_residual;
    progress.stationarity = sweep.stationarity;
    progress.rho = now.rho;
    return absl::OkStatus();
  }

  absl::Status LeaveIfContrary() {
    ASSIGN_OR_RETURN(const bool reflected, ReflectContraryView(group_, settings_));
    if (!reflected) return absl::OkStatus();
    SolveSettings from_here = settings_;
    from_here.init = Init::kAuto;
    state_.previous_sums.clear();
    state_.previous_duals.clear();
    state_.progress.stationarity = 1;
    return InitializeDuals(group_, from_here, *schedule_, state_);
  }

  absl::Status ContinueStart() {
    if (!StartIsDone(settings_, state_)) return IterateStart(group_, settings_, state_);
    RETURN_IF_ERROR(InitializeDuals(group_, settings_, *schedule_, state_));
    return Iterate();
  }

  const ViewGroup& group_;
  const SolveSettings& settings_;
  std::unique_ptr<Schedule> schedule_;
  PddState state_;
  Sweeper sweeper_;
};

}  // namespace

absl::StatusOr<PddResult> RunPdd(const ViewGroup& group, const SolveSettings& settings,
                                 PddState state, const IterationHook& hook) {
  return Pdd(group, settings, std::move(state)).Run(hook);
}

}  // namespace sumcor
