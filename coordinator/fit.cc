#include "coordinator/fit.h"

#include <algorithm>

#include "coordinator/describe.h"
#include "coordinator/plan/view_penalties.h"
#include "coordinator/result/diagnostics.h"
#include "coordinator/solver/checkpoint.h"
#include "coordinator/statistics/bootstrap.h"
#include "coordinator/statistics/choose_strengths.h"
#include "coordinator/statistics/held_out.h"
#include "coordinator/statistics/outcome.h"
#include "coordinator/statistics/panel_size.h"
#include "coordinator/statistics/permutation_test.h"
#include "coordinator/statistics/ridge_tuning.h"
#include "coordinator/statistics/stacking.h"
#include "coordinator/statistics/validation.h"
#include "core/base/interruption.h"
#include "core/data/view_checks.h"
#include "worker/counts/count_rows.h"

namespace sumcor {
namespace {

// Each step gives values to the later ones, and changes no option.
absl::StatusOr<FitResult> RunFit(const FitPlan& asked, const FitRuntime& runtime, Rounds& rounds,
                                 const std::string& name) {
  ASSIGN_OR_RETURN(const TestedComponents tested, TestComponents({asked, runtime, rounds, name}));
  const int components = std::max(1, tested.supported.value_or(asked.options.components));
  FitPlan plan = asked.shuffles > 0 ? AfterTest(asked, components) : asked;
  ASSIGN_OR_RETURN(plan.panels, ChoosePanels({plan, runtime, rounds, name}));
  const FitSplit main(plan, runtime, rounds, name);
  ASSIGN_OR_RETURN(Tuning tuning, ChooseStrengths(main));
  ASSIGN_OR_RETURN(const std::optional<Truth> truth, FetchOutcome(main));
  ASSIGN_OR_RETURN(const ViewGroup group, main.Prepare(!plan.ReadsRowsAfterFit()));
  RETURN_IF_ERROR(TuneRidge(main, group, tuning));
  ASSIGN_OR_RETURN(FitResult fit, main.Fit(group, tuning));
  AddTests(tested, plan.split.training, group.compute, fit.model);
  RETURN_IF_ERROR(Describe(main, tuning, fit));
  RETURN_IF_ERROR(AssessHeldOut(main, group, fit));
  RETURN_IF_ERROR(AddStacks(main, tuning, fit));
  RETURN_IF_ERROR(AssessOutcome(main, truth, fit));
  Judge(fit);
  RETURN_IF_ERROR(AddBootstrap(main, tuning, fit));
  RETURN_IF_ERROR(Validate(main, RunFit, fit));
  KeepFirstComponents(fit.model.diagnostics.sample);
  return fit;
}

// A fit that an earlier release saved goes on by that release's plan.
absl::Status FollowSavedPlan(const ViewSources& inputs, const FitRuntime& runtime,
                             Problem& problem) {
  FitOptions options = problem.options;
  options.predictor = PredictorKind::kComponents;
  while (--options.plan_version > 0) {
    if (!Rounds(runtime, FitIdentity(inputs, options)).WasSaved()) continue;
    std::vector<std::string> names;
    for (const auto& input : inputs) names.push_back(input->source_info().name);
    problem.options = options;
    ASSIGN_OR_RETURN(problem.penalties, PenaltiesFor(options, names));
    break;
  }
  return absl::OkStatus();
}

// Every process holds all the covariates, and copies them for each view.
double CovariateBytes(const ViewSources& inputs, const FitOptions& options) {
  for (const auto& input : inputs) {
    const SourceInfo& table = input->source_info();
    if (table.name != options.covariates) continue;
    std::int64_t coded = 1;
    for (const Category& category : table.inspected.categories) {
      if (std::ssize(category.levels) >= kManyLevels && options.permutations == 0 &&
          !options.choose_components)
        coded = std::max(coded, std::ssize(category.levels));
    }
    return sizeof(double) * static_cast<double>((2 + std::ssize(inputs)) * table.rows *
                                                (table.inspected.features - coded + 1));
  }
  return 0;
}

}  // namespace

absl::StatusOr<std::int64_t> CheckFit(std::vector<View> views, const FitOptions& options) {
  ThreadPool alone(1);
  ViewSources inputs;
  for (View& view : views) {
    RETURN_IF_ERROR(CheckView(view));
    inputs.push_back(std::make_unique<ViewSource>(alone, std::move(view), 0));
  }
  ASSIGN_OR_RETURN(const Problem problem, Problem::Of(inputs, options));
  ASSIGN_OR_RETURN(const FitPlan plan, PlanFit(problem));
  return std::ssize(plan.split.training);
}

absl::StatusOr<FitResult> FitSources(const ViewSources& inputs, const FitOptions& options,
                                     const FitRuntime& given, const Moments* moments) {
  FitRuntime runtime = given;
  if (given.check_memory) {
    runtime.check_memory = [&, tables = CovariateBytes(inputs, options)](double bytes) {
      return given.check_memory(tables + bytes);
    };
    RETURN_IF_ERROR(runtime.check_memory(0));
  }
  const BufferRecycling recycling;
  const Stopwatch stopwatch;
  if (!runtime.checkpoint_path.empty())
    RETURN_IF_ERROR(AtomicFile::Create(runtime.checkpoint_path).status());
  ASSIGN_OR_RETURN(Problem problem, moments != nullptr ? Problem::Of(inputs, *moments, options)
                                                       : Problem::Of(inputs, options));
  RETURN_IF_ERROR(FollowSavedPlan(inputs, runtime, problem));
  ASSIGN_OR_RETURN(const FitPlan plan, PlanFit(problem));
  Rounds rounds(runtime, FitIdentity(inputs, problem.options));
  absl::StatusOr<FitResult> fit = CatchingInterruption(
      [&] { return CatchingFailedChunks([&] { return RunFit(plan, runtime, rounds, ""); }); });
  const bool over = fit.ok() ? fit->model.summary.termination != Termination::kCancelled
                             : absl::IsInvalidArgument(fit.status());
  over && !runtime.keep_rounds ? rounds.Discard() : rounds.Save().IgnoreError();
  if (fit.ok()) fit->model.summary.solve_seconds += stopwatch.seconds();
  return fit;
}

}  // namespace sumcor
