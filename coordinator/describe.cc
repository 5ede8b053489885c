#include "coordinator/describe.h"

#include <algorithm>
#include <cmath>

#include "coordinator/plan/matching.h"
#include "coordinator/result/other_axes.h"
#include "coordinator/result/warnings.h"
#include "core/base/message_text.h"
#include "core/base/tuning.h"
#include "core/model/intervals.h"

namespace sumcor {
namespace {

void DescribeViews(const Problem& problem, const Tuning& tuning, Summary& summary) {
  for (std::size_t i = 0; i < summary.views.size(); ++i) {
    const SourceInfo& source = problem.sources[i]->source_info();
    ViewSummary& view = summary.views[i];
    view.ids = source.origin.ids;
    view.matched_by = problem.alignment.MatchedBy(i);
    view.rows = problem.moments != nullptr ? summary.rows : source.rows;
    const bool tuned =
        problem.penalties[i].tuned != 0 || (!tuning.tuned.empty() && tuning.tuned[i]);
    view.tuning = tuned                                                      ? "tuned"
                  : problem.penalties[i].automatic && view.penalty != "none" ? "untuned"
                                                                             : "";
    view.subwords = problem.options.subwords && source.kind == ViewKind::kText;
    if (problem.normalizations[i] != Normalization::kNone)
      view.normalize = kNormalizationNames[problem.normalizations[i]];
  }
}

std::vector<int> TiedComponents(const Summary& summary) {
  // Two standard errors of the difference between two correlations, in Fisher's z.
  const double noise = 2 * std::sqrt(2 / std::max(1.0, static_cast<double>(summary.rows - 3)));
  std::vector<int> tied;
  for (int k = 1; k < std::ssize(summary.correlations); ++k) {
    if (FisherZ(summary.correlations[k - 1]) - FisherZ(summary.correlations[k]) >= noise) continue;
    if (tied.empty() || tied.back() != k) tied.push_back(k);
    tied.push_back(k + 1);
  }
  return tied;
}

void DescribeStudy(const Problem& problem, ModelData& model) {
  Summary& summary = model.summary;
  summary.options = ListOptions(problem.options);
  std::erase_if(summary.options, [](const auto& option) { return option.first == "threads"; });
  summary.absent_kept = problem.options.absent == Absent::kKeep;
  summary.outcome = problem.options.outcome;
  if (!summary.outcome.empty()) summary.predictor = "components";
  summary.within_groups = problem.options.within_groups;
  if (summary.axes == "canonical" &&
      std::ranges::all_of(problem.penalties, &Penalty::StaysRotatable))
    summary.tied_components = TiedComponents(summary);
  if (!problem.groups.empty()) summary.groups = std::ranges::max(problem.groups) + 1;
  model.links = problem.design.links;
  if (!model.covariates) return;
  const FeatureMap& table = *model.covariates;
  for (const FileColumn& column :
       FileColumns(table.feature_names, table.features, table.reading.categories))
    summary.covariates.push_back(column.name);
}

}  // namespace

absl::Status Describe(const FitSplit& main, const Tuning& tuning, FitResult& fit) {
  const Problem& problem = main.problem;
  const Alignment& alignment = problem.alignment;
  const RowList& training = main.split().training;
  Summary& summary = fit.model.summary;
  DescribeViews(problem, tuning, summary);
  DescribeStudy(problem, fit.model);
  summary.cross_validation = tuning.path;

  const auto name_of = [&](std::int64_t row) {
    return alignment.ids.empty() ? fmt::format("row {}", alignment.RowOf(0, training[row]) + 1)
                                 : "the row " + Quote(alignment.ids[training[row]]);
  };
  ASSIGN_OR_RETURN(const Warnings of_columns,
                   WarnOfDominantColumns(fit.model, fit.views, RowInfosOf(problem.sources)));
  for (const Warnings& warnings :
       {std::exchange(summary.warnings, alignment.warnings),
        WarnOfDominantRows(fit.model, fit.dominant_rows, name_of), of_columns, main.plan.warnings,
        tuning.warnings, WarnOfStart(problem.options, summary)})
    summary.warnings.Add(warnings);

  problem.Identify(training, fit.model.diagnostics.sample);
  return absl::OkStatus();
}

void Judge(FitResult& fit) {
  Summary& summary = fit.model.summary;
  summary.warnings.Add(code::kOverfitting, WarnOfOverfitting(summary, fit.chance));
  summary.warnings.Add(WarnOfIdleViews(summary));
  if (summary.outcome_p_value > std::max(tuning::kLevel, 1.5 / (summary.permutations + 1)))
    Warn(summary.warnings, code::kIdleView,
         "the other views predict {} no better than a shuffled one: p = {:.2g}. A component's own "
         "p-value may only reflect what they share with each other",
         Quote(summary.outcome), *summary.outcome_p_value);
  LimitCorrelations(summary.pairs);
  if (summary.holdout) LimitCorrelations(summary.holdout->pairs);
}

}  // namespace sumcor
