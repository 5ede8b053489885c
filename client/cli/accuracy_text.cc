#include "client/cli/accuracy_text.h"

#include <algorithm>

#include <fmt/format.h>

#include "client/cli/display.h"
#include "core/base/message_text.h"
#include "core/base/strings.h"

namespace sumcor {
namespace {

constexpr std::size_t kMostListed = 20;

std::string WithSpread(std::optional<double> figure, std::optional<double> spread = {}) {
  return !figure  ? ""
         : spread ? fmt::format("{:.3f} ± {:.3f}", *figure, *spread)
                  : fmt::format("{:.3f}", *figure);
}

std::string FormatConfusion(const Confusion& confusion, Spread spread) {
  if (confusion.levels.size() > kMostListed) return "";
  spread.recalls.resize(confusion.levels.size());
  std::vector<std::vector<std::string>> rows = {{"true \\ predicted"}};
  for (std::size_t level = 0; level < confusion.levels.size(); ++level) {
    rows[0].push_back(Printable(confusion.levels[level]));
    rows.push_back({Printable(confusion.levels[level])});
    for (const std::int64_t count : confusion.counts[level])
      rows.back().push_back(std::to_string(count));
    if (level < confusion.recalls.size())
      rows.back().push_back(WithSpread(confusion.recalls[level], spread.recalls[level]));
  }
  if (!confusion.recalls.empty()) rows[0].emplace_back("recall");
  return FormatTable(rows);
}

// In one line, of the first few columns.
std::string Briefly(const Accuracy& accuracy) {
  constexpr std::size_t kFew = 4;
  const bool several = accuracy.columns.size() + accuracy.categories.size() > 1;
  const auto of = [&](const std::string& column) {
    return several ? " for " + Printable(column) : "";
  };
  std::vector<std::string> parts;
  parts.reserve(accuracy.categories.size() + accuracy.columns.size());
  for (const Confusion& confusion : accuracy.categories)
    parts.push_back(fmt::format("balanced error {:.3f}{}{}", confusion.balanced_error,
                                confusion.auc ? ", AUC " + WithSpread(confusion.auc) : "",
                                of(confusion.column)));
  for (const ColumnAccuracy& column : accuracy.columns) {
    if (column.r_squared) parts.push_back("R² " + WithSpread(column.r_squared) + of(column.column));
  }
  parts.resize(std::min(parts.size(), kFew));
  return Join(parts, "; ");
}

std::string FormatChosen(const Validation& validation) {
  constexpr int kMostOfView = 10;
  std::vector<std::vector<std::string>> rows = {{"view", "feature", "chosen in"}};
  std::map<std::string, int> counts;
  for (const ChosenFeature& chosen : validation.features) {
    if (++counts[chosen.view] <= kMostOfView)
      rows.push_back({chosen.view, Printable(chosen.feature),
                      fmt::format("{:.0f}% of folds", 100 * chosen.share)});
  }
  return rows.size() == 1 ? "" : "\n" + FormatTable(rows);
}

}  // namespace

std::string FormatAccuracy(const Accuracy& accuracy, const std::optional<Accuracy>& baseline,
                           const std::vector<Spread>& spreads) {
  const auto beside = [](std::optional<double> figure) {
    return figure ? fmt::format(" ({:.3f} from the covariates alone)", *figure) : "";
  };
  const auto spread_of = [&](const std::string& column) {
    const auto found = std::ranges::find(spreads, column, &Spread::column);
    return found == spreads.end() ? Spread() : *found;
  };
  std::string text;
  if (accuracy.r_squared && (accuracy.columns.empty() || accuracy.columns.size() > kMostListed))
    text += fmt::format("R² {:.3f}{} over all columns\n", *accuracy.r_squared,
                        baseline ? beside(baseline->r_squared) : "");
  for (std::size_t c = 0; c < accuracy.columns.size() && accuracy.columns.size() <= kMostListed;
       ++c) {
    const auto& [column, r_squared] = accuracy.columns[c];
    if (r_squared)
      text += fmt::format("{}: R² {}{}\n", Printable(column),
                          WithSpread(r_squared, spread_of(column).r_squared),
                          baseline ? beside(baseline->columns.at(c).r_squared) : "");
  }
  for (std::size_t c = 0; c < accuracy.categories.size(); ++c) {
    const Confusion& confusion = accuracy.categories[c];
    const Spread spread = spread_of(confusion.column);
    text += fmt::format("{}: {}, balanced error {}{}{}\n{}", Printable(confusion.column),
                        Count(confusion.errors, "error"),
                        WithSpread(confusion.balanced_error, spread.balanced_error),
                        baseline ? beside(baseline->categories.at(c).balanced_error) : "",
                        confusion.auc ? ", AUC " + WithSpread(confusion.auc, spread.auc) : "",
                        FormatConfusion(confusion, spread));
  }
  return text;
}

std::string FormatPredictor(const Summary& summary) {
  if (summary.predictor.empty()) return "";
  if (summary.predictor != "stacked")
    return fmt::format("\nThe components alone predict {}.\n", summary.outcome);
  std::vector<std::string> shares;
  for (const ViewSummary& view : summary.views) {
    if (view.contribution > 0)
      shares.push_back(fmt::format("{} {:.0f}%", view.name, 100 * view.contribution.value_or(0)));
  }
  std::string text =
      shares.empty()
          ? fmt::format("\nNo view predicts {} in cross-validation.\n", summary.outcome)
          : fmt::format("\nShares in predicting {}: {}.\n", summary.outcome, Join(shares, ", "));
  if (summary.outcome_from_components && !summary.validation)
    text += fmt::format("The components alone, in cross-validation: {}.\n",
                        Briefly(*summary.outcome_from_components));
  return text;
}

std::string FormatValidation(const Summary& summary) {
  if (!summary.validation) return "";
  const Validation& validation = *summary.validation;
  std::string text =
      fmt::format("The whole fit, made again on {}. ± is the standard deviation between folds.\n",
                  Count(validation.folds, "fold"));
  if (validation.outcome) {
    std::vector<std::vector<std::string>> rows;
    rows.reserve(validation.outcome_from_views.size() + 1);
    for (const auto& [view, accuracy] : validation.outcome_from_views)
      rows.push_back({view + " alone", Briefly(accuracy)});
    if (validation.outcome_from_components)
      rows.push_back({"the components alone", Briefly(*validation.outcome_from_components)});
    text += fmt::format("\nPredicting {} {}\n{}\n{}", summary.outcome,
                        Count(validation.outcome->rows, "time"),
                        FormatAccuracy(*validation.outcome, validation.outcome_from_covariates,
                                       validation.outcome_spreads),
                        FormatTable(rows));
  }
  std::vector<std::vector<std::string>> rows = {{"component", "held-out correlation"}};
  for (std::size_t k = 0; k < std::min(validation.correlations.size(), kMostListed); ++k)
    rows.push_back({std::to_string(k + 1),
                    WithSpread(validation.correlations[k], validation.correlation_spreads.at(k))});
  if (validation.captured) {
    rows.push_back({"captured", fmt::format("{:.1f}% ± {:.1f}", *validation.captured,
                                            validation.captured_spread.value_or(0))});
    text += "\n" + FormatTable(rows);
  }
  return text + FormatChosen(validation);
}

}  // namespace sumcor
