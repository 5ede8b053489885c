#include "coordinator/solver/stopping.h"

#include <algorithm>
#include <cmath>

#include "coordinator/solver/coupling.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

// Measuring costs a good part of a sweep, so the cheap estimate mostly stands in for it.
bool MayHaveReachedTarget(const ViewGroup& group, double target, const Progress& progress) {
  // The start ignores penalties that select, so its weights would not do as a result.
  const auto selects = [](ViewLink* link) { return link->info().penalty.selects(); };
  if (progress.starting && std::any_of(group.links.begin(), group.links.end(), selects))
    return false;
  return progress.captured >= target - tuning::kCapturedEstimateError ||
         progress.iteration % tuning::kIterationsBetweenMeasures == 0;
}

absl::Status CheckSound(const ViewGroup& group, const SolveSettings& settings,
                        const Progress& progress) {
  for (const ViewLink* link : group.links) {
    const ViewInfo& view = link->info();
    if (view.penalty.negatable() || progress.primal_residual <= settings.tolerance ||
        progress.rho < tuning::kHopelessRho * (1 + view.penalty.ridge + view.penalty.smooth))
      continue;
    return BadInput(
        "no weights were found that keep to the penalty {} of {} and give {} uncorrelated "
        "components in every view. Non-negative sums of positively correlated columns are always "
        "correlated. Lower ‹-k›, or drop the constraint",
        view.penalty.ToString(), Label(view.name, view.source), settings.options.components);
  }
  if (std::isfinite(progress.objective + progress.primal_residual)) return absl::OkStatus();
  return MarkedStatus(
      absl::StatusCode::kInternal,
      fmt::format("the solver diverged in iteration {}. Use ‹--scale std›, or a weaker penalty",
                  progress.iteration));
}

}  // namespace

bool IsStationary(const SolveSettings& settings, const Progress& progress) {
  return !progress.starting &&
         std::max(progress.primal_residual, progress.stationarity) <= settings.tolerance;
}

absl::StatusOr<std::optional<PddResult>> EndIteration(const ViewGroup& group,
                                                      const SolveSettings& settings,
                                                      PddState& state, const IterationHook& hook) {
  const Progress& progress = state.progress;
  constexpr double kHistorySpacing = 1.01;
  const auto record = [&](double spacing) {
    if (state.history.empty() || progress.iteration > spacing * state.history.back().iteration)
      state.history.push_back(progress);
  };
  record(kHistorySpacing);
  const auto ended = [&](Termination how, std::optional<Agreement> agreement = {}) {
    record(1);
    return std::optional(PddResult{how, progress, std::move(agreement), state.history});
  };
  RETURN_IF_ERROR(CheckSound(group, settings, progress));
  if (const std::optional<double> target = settings.options.target_captured;
      target && MayHaveReachedTarget(group, *target, progress)) {
    Agreement agreement = AgreementOf(group, settings.options.center);
    if (agreement.captured >= *target)
      return ended(Termination::kTargetReached, std::move(agreement));
  }
  if (IsStationary(settings, progress)) return ended(Termination::kConverged);
  if (progress.iteration >= settings.options.max_iterations)
    return ended(Termination::kIterationLimit);
  ASSIGN_OR_RETURN(const bool go_on, hook(state));
  return go_on ? std::nullopt : ended(Termination::kCancelled);
}

}  // namespace sumcor
