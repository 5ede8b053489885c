#include "client/cli/summary_text.h"

#include <algorithm>
#include <optional>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "client/cli/accuracy_text.h"
#include "client/cli/display.h"
#include "core/base/message_text.h"
#include "core/base/strings.h"

namespace sumcor {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

// The first few, and the last.
std::string FormatComponents(const std::vector<double>& values, std::size_t shown,
                             std::string (*format)(double)) {
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (k < shown || k + 1 == values.size()) {
      parts.push_back(format(values[k]));
    } else if (k == shown) {
      parts.emplace_back("...");
    }
  }
  return Join(parts, " ");
}

std::string FormatCorrelations(const std::vector<double>& correlations) {
  return FormatComponents(correlations, 8, [](double x) { return fmt::format("{:.4f}", x); });
}

std::string TerminationText(Termination termination) {
  if (termination == Termination::kConverged) return "Converged";
  if (termination == Termination::kTargetReached) return "Reached the target";
  return termination == Termination::kCancelled ? "Cancelled"
                                                : "Stopped at the limit, not converged,";
}

bool HasGaps(const Summary& summary) {
  return std::any_of(summary.views.begin(), summary.views.end(), [&](const ViewSummary& view) {
    return view.samples > 0 && view.samples < summary.rows;
  });
}

std::string FormatMatching(const Summary& summary) {
  const std::int64_t used = summary.rows + (summary.holdout ? summary.holdout->rows : 0);
  std::string text;
  for (const ViewSummary& view : summary.views) {
    if (view.matched_by.empty()) continue;
    text += fmt::format("{}: {}; {}{} matched by {}\n", view.name,
                        view.ids.empty() ? "no IDs" : "IDs from " + Printable(view.ids),
                        used == view.rows || summary.absent_kept ? "" : fmt::format("{} of ", used),
                        Count(view.rows, "row"), view.matched_by == "id" ? "ID" : view.matched_by);
  }
  if (!summary.covariates.empty())
    text += fmt::format("Adjusted for {}\n", QuoteSome(summary.covariates));
  if (summary.groups > 0)
    text += fmt::format("Splits and shuffles keep {} together\n", Count(summary.groups, "group"));
  if (summary.within_groups) text += "Each group's own mean is taken out\n";
  return text.empty() ? text : text + "\n";
}

std::string FormatViews(const Summary& summary) {
  TextRows rows = {{"view", "kind", "features", "selected", "penalty", "variance explained"}};
  const bool gaps = HasGaps(summary);
  if (gaps) rows[0].insert(rows[0].begin() + 2, "samples");
  for (const ViewSummary& view : summary.views) {
    rows.push_back({view.name,
                    view.kind + (view.normalize.empty() ? "" : ", " + view.normalize) +
                        (view.subwords ? ", subwords" : "") +
                        (view.scale == "pareto" ? ", pareto" : "") +
                        (view.rank > 0 ? fmt::format(", rank {}", view.rank) : ""),
                    std::to_string(view.features), std::to_string(view.selected_features),
                    view.penalty + (view.tuning.empty() ? "" : " (" + view.tuning + ")"),
                    FormatComponents(view.variance_explained, 4, [](double x) {
                      return fmt::format("{:.{}f}%", 100 * x, x < 0.01 ? 2 : 1);
                    })});
    if (gaps) rows.back().insert(rows.back().begin() + 2, std::to_string(view.samples));
  }
  return FormatTable(rows);
}

// The held-out ones if there are any. Those of many views are left to the JSON and the report.
std::string FormatPairs(const Summary& summary) {
  constexpr std::size_t kMostPairs = 15;

  const std::vector<PairSummary>& pairs = summary.holdout ? summary.holdout->pairs : summary.pairs;
  if (pairs.size() < 2 || pairs.size() > kMostPairs) return "";
  const bool weighted = std::any_of(pairs.begin(), pairs.end(),
                                    [](const PairSummary& pair) { return pair.link != 1; });
  TextRows rows = {{"pair", "link", "rows",
                    summary.holdout ? "held-out correlations" : "training correlations"}};
  for (const PairSummary& pair : pairs) {
    rows.push_back(
        {fmt::format("{} : {}", pair.a, pair.b), fmt::format("{}", pair.link),
         std::to_string(pair.rows),
         pair.correlations.empty() ? "too few rows" : FormatCorrelations(pair.correlations)});
  }
  for (std::size_t r = 0; !weighted && r < rows.size(); ++r) rows[r].erase(rows[r].begin() + 1);
  return fmt::format("\n{}", FormatTable(rows));
}

std::string FormatQuestions(const Summary& summary) {
  if (summary.p_values.empty()) return "";
  std::string text = "\nThe k-th p-value asks whether the views share k patterns or more.\n";
  if (summary.outcome_p_value)
    text += fmt::format("Whether the other views predict {} is another question: p = {:.4f}.\n",
                        summary.outcome, *summary.outcome_p_value);
  return text;
}

std::string FormatRetrieval(const Summary& summary) {
  if (!summary.holdout || !summary.holdout->retrieval) return "";
  const HeldOutRetrieval& found = *summary.holdout->retrieval;
  return fmt::format("\nAmong {}, {:.1f}% find their own match first, by cosine.\n",
                     Count(found.rows, "held-out row"), found.cosine.nearest_neighbour);
}

std::string FormatAlignment(const Summary& summary) {
  if (!summary.alignment) return "";
  TextRows rows = {{"view", "agreement with the earlier model"}};
  for (const auto& [view, agreement] : summary.alignment->views)
    rows.push_back({view, fmt::format("{:.3f}", agreement)});
  return fmt::format("\n{}", FormatTable(rows));
}

std::string FormatChoice(const Summary& summary) {
  if (!summary.supported_components) return "";
  TextRows rows = {{"component", "statistic", "by chance, up to", "p"}};
  for (const ComponentTest& test : summary.component_tests) {
    rows.push_back({std::to_string(rows.size()), fmt::format("{:.4f}", test.statistic),
                    fmt::format("{:.4f}", test.chance), fmt::format("{:.4f}", test.p_value)});
  }
  const int count = *summary.supported_components;
  return fmt::format("The data support {}, by {}:\n{}\n",
                     count == 0 ? "no component" : Count(count, "component"),
                     Count(summary.permutations, "shuffle"), FormatTable(rows));
}

std::string FormatAxes(const Summary& summary) {
  const std::vector<int>& tied = summary.tied_components;
  if (summary.axes == "variance")
    return "\nThe components are sorted by the variance that they explain.\n";
  if (tied.empty()) return "";
  return fmt::format(
      "\nThe axes are canonical, and {} too nearly tied to be named one by one. For that, give "
      "--axes variance.\n",
      tied.size() > 6 ? fmt::format("{} components are", tied.size())
                      : fmt::format("components {} are", fmt::join(tied, ", ")));
}

std::string FormatOutcome(const Summary& summary) {
  std::string text = FormatPredictor(summary);
  if (summary.holdout && summary.holdout->outcome)
    text += fmt::format(
        "\nPredicting {} for {}\n{}", summary.outcome,
        Count(summary.holdout->outcome->rows, "held-out sample"),
        FormatAccuracy(*summary.holdout->outcome, summary.holdout->outcome_from_covariates));
  return summary.validation ? text + "\n" + FormatValidation(summary) : text;
}

}  // namespace

std::string FormatSummary(const Summary& summary) {
  TextRows results = {{"", "captured", "correlations"},
                      {"training rows", fmt::format("{:.2f}%", summary.captured),
                       FormatCorrelations(summary.correlations)}};
  if (summary.holdout) {
    results.push_back({fmt::format("{} held-out rows", summary.holdout->rows),
                       fmt::format("{:.2f}%", summary.holdout->captured),
                       FormatCorrelations(summary.holdout->correlations)});
  }
  for (std::size_t side = 0; side < 2 && summary.holdout && !summary.holdout->intervals.empty();
       ++side) {
    std::vector<double> ends;
    for (const Interval& interval : summary.holdout->intervals) ends.push_back(interval[side]);
    results.push_back({side == 0 ? "  95% interval from" : "  to", "", FormatCorrelations(ends)});
  }
  if (!summary.p_values.empty())
    results.push_back({"p-values", "", FormatCorrelations(summary.p_values)});
  return fmt::format("{} after {} in {:.2f} s: {} of {}.\n\n{}{}\n{}{}{}{}",
                     TerminationText(summary.termination), Count(summary.iterations, "iteration"),
                     summary.solve_seconds, Count(std::ssize(summary.correlations), "component"),
                     Count(summary.rows, "row"), FormatMatching(summary) + FormatChoice(summary),
                     FormatViews(summary), FormatTable(results) + FormatQuestions(summary),
                     FormatPairs(summary) + FormatRetrieval(summary) + FormatAlignment(summary) +
                         FormatAxes(summary),
                     FormatOutcome(summary), FormatWarnings(summary.warnings));
}

std::string FormatEvaluation(const Evaluation& evaluation) {
  const auto row = [](const std::string& name, const Retrieval& retrieval) {
    return std::vector{name, fmt::format("{:.2f}%", retrieval.aroc),
                       fmt::format("{:.2f}%", retrieval.nearest_neighbour)};
  };
  return fmt::format("{}\n{}{}",
                     FormatTable({{"rows", std::to_string(evaluation.rows)},
                                  {"captured", fmt::format("{:.2f}%", evaluation.captured)},
                                  {"correlations", FormatCorrelations(evaluation.correlations)}}),
                     FormatTable({{"retrieval", "AROC", "nearest neighbour"},
                                  row("Euclidean", evaluation.euclidean),
                                  row("cosine", evaluation.cosine),
                                  row("CSLS", evaluation.csls)}) +
                         (evaluation.outcome ? "\n" + FormatAccuracy(*evaluation.outcome) : ""),
                     FormatWarnings(evaluation.warnings));
}

}  // namespace sumcor
