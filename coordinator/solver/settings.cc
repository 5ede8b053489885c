#include "coordinator/solver/settings.h"

#include <algorithm>

#include <fmt/format.h>

#include "core/base/status.h"
#include "core/base/tuning.h"

namespace sumcor {

SolveSettings ChooseSettings(const FitOptions& options, const std::vector<ViewInfo>& views,
                             std::int64_t cost_rows) {
  const auto all = [&](auto test) { return std::all_of(views.begin(), views.end(), test); };
  const bool is_default = options.solver == Solver::kPdd;
  SolveSettings settings;
  settings.options = options;
  settings.views = static_cast<int>(views.size());
  settings.rows = views[0].rows;
  const bool paper = options.solver == Solver::kPaper;
  settings.sweeps = options.sweeps.value_or(paper ? 5 : 1);
  settings.passes = options.weight_passes.value_or(is_default || paper ? 1 : 5);
  settings.init = options.init;
  if (options.init == Init::kAuto && !options.warm_start)
    settings.init = is_default ? Init::kMaxVar : Init::kRandom;
  const bool dense = all([](const ViewInfo& view) { return view.precision == Precision::kDouble; });
  settings.precision = dense ? Precision::kDouble : Precision::kFloat;

  double work = 0;
  double exact_work = 0;
  double momentum_bytes = 0;
  for (const ViewInfo& view : views) {
    const auto rows = static_cast<double>(cost_rows > 0 ? cost_rows : view.samples);
    work += static_cast<double>(view.stored_entries + 4 * view.rows) *
            (rows / static_cast<double>(view.own_rows)) * options.components;
    exact_work +=
        rows * std::min(rows, static_cast<double>(view.varying_features)) * options.components;
    momentum_bytes += static_cast<double>(3 * view.rows + view.varying_features) *
                      options.components * static_cast<int>(view.precision);
  }
  settings.momentum = is_default && momentum_bytes <= tuning::kMaxMomentumBytes;

  const bool exact = all([](const ViewInfo& view) { return view.exact; });
  // Two views that together have more features than rows can correlate perfectly in many ways.
  const bool narrow = all([&](const ViewInfo& view) {
    return all([&](const ViewInfo& other) {
      const bool rival = &other != &view && view.penalty.ridge + other.penalty.ridge > 0;
      return view.varying_features + (rival ? other.varying_features : 0) < view.samples - 1;
    });
  });
  const bool text = all([](const ViewInfo& view) { return view.kind == ViewKind::kText; });
  settings.exact = exact;
  double tolerance = exact && narrow && exact_work <= tuning::kCheapExactWork
                         ? tuning::kExactTolerance
                         : tuning::kSmallFitTolerance;
  // Leading directions are found only roughly, and held-out rows gain nothing from finer steps.
  const bool limited = !all([](const ViewInfo& view) {
    return view.directions == 0 || view.scale != "pareto" ||
           view.samples < tuning::kSmallestCountView;
  });
  if (exact && (limited || exact_work > tuning::kSmallExactWork))
    tolerance = tuning::kLargeFitTolerance;
  if (work > tuning::kLargeWork && !exact) {
    const bool guessed =
        all([](const ViewInfo& view) { return view.penalty.automatic && view.penalty.ridge > 0; });
    const double loose = options.components < tuning::kManyComponents
                             ? tuning::kGuessedRidgeTolerance
                             : tuning::kGuessedRidgeToleranceForMany;
    const bool harmless = options.components >= tuning::kManyComponents || text;
    tolerance = guessed && harmless && is_default ? loose : tuning::kLargeFitTolerance;
    settings.coarse = guessed && is_default && options.components >= tuning::kManyComponents &&
                      options.tolerance.value_or(tolerance) >= loose;
  }
  settings.tolerance = options.tolerance.value_or(tolerance);
  if (!dense && settings.tolerance > 0 && settings.tolerance < tuning::kFloatTolerance) {
    settings.tolerance = tuning::kFloatTolerance;
    Warn(settings.warnings, code::kRequestNotMet,
         "sparse views are solved in float32, so the tolerance was raised to {}",
         tuning::kFloatTolerance);
  }
  settings.start_tolerance = work > tuning::kLargeWork && !exact
                                 ? tuning::kRoughStart
                                 : std::clamp(tuning::kStartPerTolerance * settings.tolerance,
                                              tuning::kFineStart, tuning::kRoughStart);
  const bool drifts =
      text && work > tuning::kLargeWork && options.components >= tuning::kManyComponents;
  settings.start_iterations =
      std::min(options.max_iterations / 2,
               drifts ? tuning::kMaxTextStartIterations : tuning::kMaxStartIterations);
  return settings;
}

}  // namespace sumcor
