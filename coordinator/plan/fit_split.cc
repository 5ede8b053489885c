#include "coordinator/plan/fit_split.h"

#include <algorithm>

#include "coordinator/plan/moment_set.h"
#include "coordinator/solver/checkpoint.h"
#include "coordinator/solver/loop_memory.h"
#include "coordinator/solver/option_checks.h"
#include "coordinator/solver/solve.h"
#include "core/base/message_text.h"
#include "core/base/tuning.h"
#include "io/base/hash.h"

namespace sumcor {

FitSplit::FitSplit(const FitPlan& plan, const FitRuntime& runtime, Rounds& rounds,
                   const std::string& name)
    : plan(plan),
      problem(plan.problem),
      runtime(runtime),
      rounds(rounds),
      set_(TrainingSetFor(plan)),
      split_(std::shared_ptr<void>(), &plan.split),
      name_(name.empty() ? "" : name + "/") {}

FitSplit FitSplit::Nested(const std::string& name, RowSplit rows) const {
  FitSplit nested = *this;
  nested.name_ += name + "/";
  nested.split_ = std::make_shared<RowSplit>(std::move(rows));
  return nested;
}

absl::StatusOr<Rounds::Numbers> FitSplit::Round(
    const std::string& name, const Step& step,
    absl::FunctionRef<absl::Status(Rounds::Numbers&)> compute) const {
  return rounds.Run(name_ + name, [&](Rounds::Numbers& numbers) {
    runtime.Report(step);
    return compute(numbers);
  });
}

SolveSettings FitSplit::SettingsOf(const ViewGroup& group) const {
  std::vector<ViewInfo> views(group.size());
  std::ranges::transform(group.links, views.begin(), &ViewLink::info);
  return ChooseSettings(plan.options, views, plan.reduced_rows);
}

absl::StatusOr<ViewGroup> FitSplit::Prepare(bool last) const {
  const int components = plan.options.components;
  // To a view, no rows would mean all of them.
  if (split_->training.empty()) return BadInput("no rows are left to fit");
  ViewGroup group{runtime.executor, std::vector<ViewLink*>(problem.sources.size()),
                  problem.PairingOf(split_->training, components),
                  problem.PairingOf(split_->held_out, components)};
  RETURN_IF_ERROR(CheckOverlaps(group.pairing));
  if (split_->measured && !group.held_out.HasMeasurablePair() && group.held_out.samples > 0) {
    return BadInput(
        "no two linked views share {} of the {} held-out samples, which {} would need. Hold out "
        "more, or lower ‹-k›",
        components + 2, group.held_out.samples, Count(components, "component"));
  }
  RETURN_IF_ERROR(runtime.CheckStop());
  RETURN_IF_ERROR(set_->Prepare(*split_, last && name_.empty(), runtime, group));
  for (const ViewLink* link : group.links) group.pairing.ranks.push_back(link->info().rank);
  group.held_out.ranks = group.pairing.ranks;
  RETURN_IF_ERROR(CheckRanks(group, plan.options));
  const SolveSettings settings = SettingsOf(group);
  if (runtime.check_memory) RETURN_IF_ERROR(runtime.check_memory(LoopBytes(group, settings)));
  if (runtime.check_disk) RETURN_IF_ERROR(runtime.check_disk(DiskBytes(group, settings)));
  return group;
}

std::uint64_t FitSplit::IdentityOf(std::size_t trial) const {
  return name_.empty()
             ? rounds.identity()
             : Hash().Add(fmt::format("{} {} {}", rounds.identity(), name_, trial)).value();
}

bool FitSplit::CanResume(std::size_t trial) const {
  return HasCheckpoint(runtime.executor.team, rounds.SolvePath(), IdentityOf(trial));
}

absl::StatusOr<PddResult> FitSplit::SolveSaving(const ViewGroup& group,
                                                const SolveSettings& settings, std::size_t trial,
                                                double& earlier_seconds) const {
  const bool main = name_.empty();
  // Nested solves are many and short, and share one file.
  std::optional<double> seconds = runtime.checkpoint_seconds;
  if (seconds && !main) seconds = std::max(1.0, *seconds);
  Checkpointer checkpointer(main ? runtime.checkpoint_path : rounds.SolvePath(), seconds,
                            IdentityOf(trial), group, settings);
  ASSIGN_OR_RETURN(PddState resumed, main || CanResume(trial) ? checkpointer.Load() : PddState());
  earlier_seconds = resumed.progress.seconds;
  return Solve(
      group, settings, std::move(resumed), [&](const PddState& state) -> absl::StatusOr<bool> {
        if (main && runtime.on_progress) runtime.on_progress(state.progress);
        const bool stop = runtime.ShouldStop();
        if (checkpointer.IsDue(stop)) {
          RETURN_IF_ERROR(AsFailure(rounds.Save()));
          RETURN_IF_ERROR(AsFailure(checkpointer.Save(state)));
          if (runtime.on_checkpoint)
            runtime.on_checkpoint(main ? std::optional(state.progress.iteration) : std::nullopt);
        }
        if (stop && !(main && runtime.finish_when_stopped)) return FitRuntime::Cancelled();
        return !stop;
      });
}

absl::StatusOr<FitResult> FitSplit::Fit(const ViewGroup& group, const Tuning& tuning) const {
  if (name_.empty()) runtime.Report({"fit", ""});
  RETURN_IF_ERROR(tuning.Apply(problem, group));
  const SolveSettings settings = SettingsOf(group);
  double earlier_seconds = 0;
  ASSIGN_OR_RETURN(PddResult result, SolveSaving(group, settings, 0, earlier_seconds));
  if (name_.empty() && runtime.on_progress && !result.history.empty() &&
      result.termination != Termination::kCancelled)
    runtime.on_progress(result.progress);
  ASSIGN_OR_RETURN(FitResult fit, set_->Finish(*split_, group, settings, std::move(result)));
  fit.model.summary.solve_seconds = earlier_seconds;
  return fit;
}

absl::StatusOr<std::vector<WeightsSummary>> FitSplit::Try(const ViewGroup& group,
                                                          const Tuning& tuning,
                                                          const Trial& trial) const {
  RETURN_IF_ERROR(tuning.Apply(problem, group));
  SolveSettings settings = SettingsOf(group);
  if (trial.rough) {
    settings.tolerance = std::max(settings.tolerance, tuning::kRoughTolerance);
    settings.options.max_iterations =
        std::min(plan.options.max_iterations, tuning::kRoughIterations);
    // A model of all the rows has seen those that are held out here.
    if (std::exchange(settings.options.warm_start, nullptr)) settings.init = Init::kMaxVar;
  }
  if (trial.warm) settings.init = Init::kAuto;
  double earlier_seconds = 0;
  RETURN_IF_ERROR(SolveSaving(group, settings, trial.number, earlier_seconds).status());
  return group.AskAll(Phase::kFinish, &ViewLink::Inspect);
}

}  // namespace sumcor
