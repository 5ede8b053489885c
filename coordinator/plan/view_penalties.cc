#include "coordinator/plan/view_penalties.h"

#include <algorithm>

#include "coordinator/solver/option_checks.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/base/tuning.h"
#include "core/problem/design.h"
#include "core/problem/penalty_spec.h"
#include "sumcor/option_table.h"

namespace sumcor {
namespace {

absl::Status AddCustom(const FitOptions& options, const std::vector<std::string>& views,
                       std::vector<Penalty>& penalties) {
  for (const auto& [name, custom] : options.custom_penalties) {
    const auto view = std::find(views.begin(), views.end(), name);
    if (view == views.end() || custom == nullptr) {
      return BadInput("the custom penalty for {} is null, or names no view. The views are {}",
                      Quote(name), QuoteSome(views));
    }
    Penalty& penalty = penalties[view - views.begin()];
    if (penalty.selects() || (penalty.tuned & (kL1Term.bit | kL21Term.bit)) != 0) {
      return BadInput(
          "view {}: a custom penalty adds only to ridge and smooth. Fold {} into its operator",
          Quote(name), penalty.ToString());
    }
    penalty.custom = custom;
    penalty.automatic = false;
  }
  return absl::OkStatus();
}

absl::Status AddFeatureCounts(const FitOptions& options, const std::vector<std::string>& views,
                              std::vector<Penalty>& penalties) {
  ASSIGN_OR_RETURN(const std::vector<std::string> counts,
                   AssignToViews("features", options.features, views, "0"));
  for (std::size_t i = 0; i < views.size(); ++i) {
    Penalty& penalty = penalties[i];
    if (views[i] == options.outcome && !NamesView(options.features, views[i])) continue;
    const bool chosen = counts[i] == "cv";
    penalty.features =
        chosen ? tuning::kPanelSizes.back() : ParseNumber<std::int64_t>(counts[i]).value_or(0);
    if (penalty.features == 0) continue;
    if (penalty.features < options.components)
      return BadInput("view {}: {} components need at least as many features. Raise ‹--features›",
                      Quote(views[i]), options.components);
    if (penalty.l1 > 0 || penalty.l21 > 0)
      return BadInput(
          "view {}: ‹--features› chooses the strength that {} fixes. Write cv in its place",
          Quote(views[i]), penalty.ToString());
    if (!options.outcome.empty() && views[i] != options.outcome &&
        options.predictor == PredictorKind::kStacked && penalty.IsOnlyRidge() &&
        !options.custom_penalties.contains(views[i])) {
      penalty.panel = chosen ? Penalty::kChosenPanel : Penalty::kGivenPanel;
      continue;
    }
    if (chosen)
      return BadInput(
          "view {}: ‹--features cv› needs the rows, an ‹--outcome›, the stacked predictor, and no "
          "penalty but a ridge. "
          "Give a number, or ‹--penalty l21:cv›",
          Quote(views[i]));
    penalty.tuned |= (penalty.tuned & kL1Term.bit) != 0 ? 0 : kL21Term.bit;
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Penalty>> PenaltiesFor(const FitOptions& options,
                                                  const std::vector<std::string>& names) {
  RETURN_IF_ERROR(ParseOptions(ListOptions(options)).status());
  if (options.choose_components && options.permutations > 0 &&
      tuning::kLevel * (options.permutations + 1) < 1)
    return BadInput(
        "‹-k auto› needs at least 19 shuffles for any component to pass. Raise ‹--permutations›");
  if (options.choose_components && options.warm_start)
    return BadInput("a start from a model has its own number of components. Give that to ‹-k›");
  ASSIGN_OR_RETURN(const Design design, DesignOf(options, names));
  const std::vector<std::string>& views = design.views;
  ASSIGN_OR_RETURN(std::vector<Penalty> penalties, AssignPenalties(options.penalties, views));
  // Selection is for the predictors. It would only drop levels of an outcome.
  if (design.outcome >= 0 && !NamesView(options.penalties, options.outcome)) {
    Penalty& penalty = penalties[design.outcome];
    if (!penalty.IsOnlyRidge()) penalty = {.automatic = true};
  }
  RETURN_IF_ERROR(AddFeatureCounts(options, views, penalties));
  RETURN_IF_ERROR(AddCustom(options, views, penalties));
  if (options.axes == AxesKind::kVariance && options.align)
    return BadInput("‹--align› keeps the earlier model's axes. Leave out ‹--axes›");
  if (options.axes == AxesKind::kVariance &&
      !std::ranges::all_of(penalties, &Penalty::StaysRotatable))
    return BadInput(
        "‹--axes variance› mixes the components, which would undo l1, nonneg or a custom penalty. "
        "Select features with l21 or ‹--features›, or leave it out");
  if (options.mvlsa_rank.value_or(options.components) < options.components) {
    return BadInput(
        "‹--mvlsa-rank› is below ‹-k›, so a view could not give every component. Raise it");
  }
  if (options.warm_start && options.init != Init::kAuto)
    return BadInput("give one start: a model, or another ‹--init›");
  if (UsesPddLoop(options.solver)) return penalties;
  const std::string solver = SolverName(options.solver);
  if (options.init == Init::kMaxVar ||
      (options.solver == Solver::kMvlsa && (options.init != Init::kAuto || options.warm_start))) {
    return BadInput("‹--solver {}› cannot use that ‹--init›. Leave it out", solver);
  }
  for (Penalty& penalty : penalties) {
    if (!penalty.none() || penalty.features > 0)
      return BadInput(
          "‹--solver {}› takes no penalty. Leave it out, or use ‹--solver pdd›, paper or admm",
          solver);
    penalty.automatic = false;
  }
  return penalties;
}

}  // namespace sumcor
