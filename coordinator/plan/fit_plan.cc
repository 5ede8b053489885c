#include "coordinator/plan/fit_plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coordinator/plan/dependent_rows.h"
#include "core/base/message_text.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/base/tuning.h"
#include "core/data/covariance.h"
#include "core/data/missing_values.h"

namespace sumcor {
namespace {

// What the options leave room for, if the number of components is to be chosen.
int MostComponents(const Problem& problem, const RowSplit& split) {
  std::int64_t most =
      std::min(tuning::kMostChosenComponents, problem.options.mvlsa_rank.value_or(kMaxComponents));
  if (split.measured && !split.held_out.empty())
    most = std::min(most, std::ssize(split.held_out) - 2);
  for (const std::string& view : problem.design.views) {
    const std::string rank = ValueFor(problem.options.ranks, view, "auto");
    most = std::min(most, ParseNumber<std::int64_t>(rank).value_or(most));
  }
  for (const Penalty& penalty : problem.penalties)
    most = penalty.features > 0 ? std::min(most, penalty.features) : most;
  return static_cast<int>(most);
}

// 0 if there is no ridge to tune, another penalty needs real fits, or it would cost too much.
int RidgeTuningRepeats(const Problem& problem, const FitOptions& options, std::int64_t samples) {
  const auto rows = static_cast<double>(samples);
  const double width = options.components + 2;
  if (options.solver != Solver::kPdd || problem.coded.levels > 0 ||
      samples < std::max(4 * options.components, 2 * (options.components + 2)))
    return 0;
  std::int64_t features = 0;
  bool any = false;
  bool dense = true;
  double once = 0;
  double factorization = 0;
  double product = 0;
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    const InspectedView& view = problem.sources[i]->source_info().inspected;
    const ViewKind kind = problem.sources[i]->source_info().kind;
    features += view.features;
    const Penalty& penalty = problem.penalties[i];
    // Whoever asks for cv gets the scales of adjusted views fitted inside each fold too.
    const bool adjusted =
        problem.design.covariates >= 0 || problem.normalizations[i] != Normalization::kNone;
    if (kind == ViewKind::kText || !penalty.IsOnlyRidge() || penalty.features > 0 ||
        (penalty.tuned != 0 && adjusted))
      return 0;
    any = any || IsTunable(penalty, options, samples, view.features);
    dense = dense && kind == ViewKind::kDense;
    const auto columns = static_cast<double>(view.features);
    const double side = std::min(rows, columns);
    once += rows * columns * side * (kind == ViewKind::kDense ? 0.15 : columns >= rows ? 1 : 0);
    factorization += side * side * side / 2 + (columns < rows ? 2 * rows * columns * columns : 0);
    product += 2 * width * (side * side + rows * side);
  }
  if (!any) return 0;
  // In multiplications at the speed of thin products. A fold takes about 90 of those, and a fit
  // 100.
  const double search = 15 * rows * width * width + 400 * width * width * width + 5e5;
  const double fold = factorization + 90 * (product + search);
  const bool by_fits = dense && samples < tuning::kRowsPerColumnToReduce * features;
  const double allowed =
      std::max(tuning::kAffordableWork - (dense ? 0 : once),
               by_fits ? tuning::kAffordableFits * (once + factorization + 100 * product) : 0);
  const double folds = std::min<double>(options.folds, std::floor(rows / width));
  return static_cast<int>(std::clamp(allowed / (folds * fold), 0.0, samples <= 200 ? 3.0 : 2.0));
}

std::int64_t ReducedRows(const Problem& problem, const FitOptions& options, std::int64_t samples) {
  if (options.solver != Solver::kPdd || options.within_groups ||
      !problem.alignment.present.empty() || problem.coded.levels > 0 ||
      MissingCells({"", problem.covariate_values}) > 0)
    return 0;
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    const SourceInfo& view = problem.sources[i]->source_info();
    // Unless their rows are left out, missing cells are to be filled.
    const bool filled =
        view.inspected.missing_cells > std::ssize(view.absent) * view.inspected.features &&
        view.unwanted.empty();
    if (view.kind != ViewKind::kDense || filled ||
        problem.normalizations[i] != Normalization::kNone)
      return 0;
  }
  const std::vector<std::int64_t> widths = problem.Widths();
  const std::int64_t columns = std::reduce(widths.begin(), widths.end());
  const std::int64_t rows = StandInCount(columns, options.components);
  return samples >= tuning::kRowsPerColumnToReduce * rows &&
                 samples * columns >= tuning::kCellsToReduce
             ? rows
             : 0;
}

absl::Status CheckGroups(FitPlan& plan) {
  // Fewer give hardly a resample that differs, or no p-value of 0.05 by their signs alone.
  constexpr std::int64_t kFewestToResample = 4;
  constexpr std::int64_t kFewestToTrust = 6;
  const FitOptions& options = plan.options;
  const bool tests = options.permutations > 0 || options.choose_components;
  if (plan.problem.groups.empty() || (!tests && options.bootstrap == 0)) return absl::OkStatus();
  if (tests && options.ordered)
    return BadInput(
        "the test cannot shuffle rows that are both ordered and in groups. If the groups are "
        "independent, as subjects are, leave out ‹--ordered›; if not, ‹--groups›");
  const std::int64_t units =
      std::ssize(UnitStarts(plan.problem, Shuffled(plan.problem, plan.split.training, 0))) - 1;
  if (options.bootstrap > 0 && units < kFewestToResample)
    return BadInput(
        "the training rows have only {}, too few groups to resample. Leave out ‹--bootstrap›{}",
        Count(units, "independent group"), options.holdout > 0 ? ", or hold out less" : "");
  if (units < kFewestToTrust)
    Warn(plan.warnings, code::kFewerRounds, "the training rows have only {}, too few for {}",
         Count(units, "independent group"),
         tests ? "a test to find much" : "the bootstrap's intervals to be more than a rough guide");
  return absl::OkStatus();
}

// Tuning needs the rows. With plenty of them, a view has no ridge that the formula could get wrong.
void WarnOfUntunedRidge(FitPlan& plan, std::int64_t rows) {
  const std::vector<std::int64_t> widths = plan.problem.Widths();
  for (std::size_t i = 0; i < plan.problem.penalties.size(); ++i) {
    if (!plan.problem.penalties[i].automatic || rows >= tuning::kPlentyOfRows * widths[i]) continue;
    return plan.warnings.Add(
        code::kUntunedRidge,
        "the ridge is a formula's, since tuning it needs the rows, so this fit may be far worse "
        "than one in memory. Give ‹--penalty ridge:cv›, and moments with folds");
  }
}

bool CanBeTarget(const SourceInfo& view) {
  return view.inspected.features <= tuning::kMostTargetColumns || view.inspected.categories.empty();
}

// The components flatter the samples of the fit, so they would impute those badly.
std::vector<int> ViewsToImpute(const Problem& problem) {
  constexpr std::int64_t kMostSamples = 1000;
  constexpr std::int64_t kMostFeatures = 50'000;
  constexpr std::size_t kMostViews = 8;
  const Alignment& alignment = problem.alignment;
  if (alignment.present.empty() || alignment.samples > kMostSamples ||
      problem.sources.size() > kMostViews || problem.options.within_groups ||
      alignment.samples >= tuning::kPlentyOfRows * std::ranges::max(problem.Widths()))
    return {};
  std::vector<int> views;
  for (int i = 0; i < std::ssize(problem.sources); ++i) {
    const SourceInfo& view = problem.sources[i]->source_info();
    const Penalty& penalty = problem.penalties[i];
    if (view.kind != ViewKind::kDense || view.inspected.features > kMostFeatures ||
        !penalty.IsOnlyRidge() || penalty.features > 0)
      return {};
    if (i != problem.design.outcome && CanBeTarget(view) &&
        std::count(alignment.present[i].begin(), alignment.present[i].end(), false) > 0)
      views.push_back(i);
  }
  return views;
}

// `plan` has its options and its split.
FitPlan WithSteps(FitPlan plan) {
  const FitOptions& options = plan.options;
  const int outcome = plan.problem.design.outcome;
  if (options.predictor == PredictorKind::kStacked && outcome >= 0 &&
      CanBeTarget(plan.problem.sources[outcome]->source_info()))
    plan.targets.insert(plan.targets.begin(), outcome);
  if (const int components = options.components;
      !options.choose_components && options.permutations == 0)
    return AfterTest(std::move(plan), components);
  plan.tested_components =
      options.choose_components ? MostComponents(plan.problem, plan.split) : options.components;
  plan.shuffles = options.permutations > 0 ? options.permutations : tuning::kShufflesToChoose;
  return plan;
}

}  // namespace

bool IsTunable(const Penalty& penalty, const FitOptions& options, std::int64_t samples,
               std::int64_t features) {
  if (!penalty.automatic) return penalty.tuned != 0;
  // A view that needs no ridge is standardised whatever the options say, and a ridge would show
  // that.
  return samples < tuning::kPlentyOfRows * features ||
         (features > tuning::kFewFeatures &&
          (options.scale == Scale::kStd || options.scale == Scale::kAuto));
}

absl::StatusOr<FitPlan> PlanFit(const Problem& problem) {
  const FitOptions& options = problem.options;
  FitPlan plan{.problem = problem,
               .options = options,
               .split = {},
               .warnings = WarnOfDependentRows(problem)};
  ASSIGN_OR_RETURN(plan.split, HoldOut(problem, plan.warnings));
  RETURN_IF_ERROR(CheckGroups(plan));
  plan.validates = options.repeats > 0 || !problem.folds.empty();
  if (options.predictor == PredictorKind::kStacked) plan.targets = ViewsToImpute(problem);
  return WithSteps(std::move(plan));
}

FitPlan PlanFold(const Problem& problem, RowSplit split) {
  FitPlan plan{.problem = problem, .options = problem.options, .split = std::move(split)};
  plan.split.measured = false;
  FitOptions& options = plan.options;
  options.bootstrap = 0;
  if (!options.choose_components) options.permutations = 0;
  // An earlier model may have seen the rows that are held out here.
  options.warm_start = nullptr;
  options.align = false;
  return WithSteps(std::move(plan));
}

FitPlan AfterTest(FitPlan plan, int components) {
  FitOptions& options = plan.options;
  options.components = components;
  options.choose_components = false;
  options.permutations = plan.shuffles = 0;
  const std::int64_t rows = plan.problem.RowsIn(plan.split.training);
  const int repeats =
      options.plan_version >= 2 ? RidgeTuningRepeats(plan.problem, options, rows) : 0;
  if (plan.problem.moments == nullptr) plan.ridge_repeats = repeats;
  if (plan.ridge_repeats < repeats) WarnOfUntunedRidge(plan, rows);
  if (options.plan_version >= 3 && repeats == 0)
    plan.reduced_rows = ReducedRows(plan.problem, options, rows);
  return plan;
}

}  // namespace sumcor
