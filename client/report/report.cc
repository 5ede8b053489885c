// A model as one HTML page, with no scripts and nothing to fetch.
#include <cmath>
#include <filesystem>
#include <map>

#include <fmt/format.h>

#include "client/report/convergence.h"
#include "client/report/feature_plots.h"
#include "client/report/html.h"
#include "client/report/score_plots.h"
#include "client/report/study_tables.h"
#include "client/report/svg.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "sumcor/sumcor.h"

namespace sumcor {
namespace {

std::string Overview(const Summary& summary) {
  std::string html = fmt::format(
      "<p>{} of {} in {} views capture <b>{:.1f}%</b> of the largest possible correlation on the "
      "training rows",
      Count(std::ssize(summary.correlations), "component"), Count(summary.rows, "sample"),
      summary.views.size(), summary.captured);
  if (summary.holdout)
    html += fmt::format(", and <b>{:.1f}%</b> on {} held-out rows", summary.holdout->captured,
                        summary.holdout->rows);
  html += ".";
  if (!summary.covariates.empty())
    html += Escape(fmt::format(" All is adjusted for {}.", QuoteSome(summary.covariates)));
  if (summary.groups > 0)
    html += fmt::format(" Splits and shuffles kept each of {} together.",
                        Count(summary.groups, "group"));
  html += "</p>";
  for (const std::string& warning : summary.warnings)
    html += fmt::format(R"(<p class="warning">Warning: {}.</p>)", Escape(warning));
  std::string rows = Row({"view", "kind", "features", "selected", "penalty"}, "th");
  for (const ViewSummary& view : summary.views) {
    rows += Row({view.name, view.kind + (view.normalize.empty() ? "" : ", " + view.normalize),
                 std::to_string(view.features), std::to_string(view.selected_features),
                 view.penalty + (view.tuning.empty() ? "" : " (" + view.tuning + ")")});
  }
  return html + ScrollingTable(rows);
}

std::string Convergence(const ModelData& model) {
  const Summary& summary = model.summary;
  std::string html = fmt::format(
      R"(<h2>Convergence</h2><p>The solver ended as <b>{}</b> after {}, with a tolerance of {:g}.</p><div class="charts">)",
      TerminationName(summary.termination), Count(summary.iterations, "iteration"),
      summary.tolerance);
  html += ConvergenceCharts({{"", model.diagnostics.history}}) + "</div>";
  std::map<std::string, Series> paths;
  for (const TuningStep& step : summary.cross_validation) {
    if (step.term == "auto") continue;
    paths[step.term].x.push_back(std::log10(step.share));
    paths[step.term].y.push_back(step.captured);
  }
  if (paths.empty()) return html;
  html += R"(<h2>Cross-validation</h2><div class="charts">)";
  for (const auto& [term, path] : paths)
    html += LineChart({path}, "log₁₀ of the relative " + term + " strength", "held-out captured, %",
                      false);
  return html + "</div>";
}

std::string RenderReport(const ModelData& model, const std::string& title, const Labels& labels,
                         int top) {
  return fmt::format(
      R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title><style>{1}</style></head>
<body><h1>{0}</h1>
{2}
{3}
{4}
{5}
{6}
</body></html>
)",
      Escape(title), kPageStyle, Overview(model.summary) + RenderPresence(model),
      RenderCorrelations(model) + RenderVariance(model.summary) + RenderOutcome(model.summary),
      RenderScores(model, labels), RenderFeatures(model, top), Convergence(model));
}

}  // namespace

std::string Model::SummaryHtml() const {
  if (data_->slim) return Overview(summary());
  return Overview(summary()) + RenderCorrelations(*data_) + RenderVariance(summary()) +
         RenderOutcome(summary());
}

absl::Status Model::Report(const std::string& path, const ReportOptions& options) const {
  if (options.top < 1) return BadInput("‹--top› is {}, but must be at least 1", options.top);
  if (data_->slim)
    return BadInput("a slim model has nothing to report. Use the model that it was made from");
  if (data_->check_file) RETURN_IF_ERROR(data_->check_file());
  const bool in_file = !options.labels_file.empty();
  if (std::error_code ignored; std::filesystem::equivalent(path, options.labels_file, ignored))
    return BadInput(
        "the output {} is also an input, and would be overwritten. Give it another name", path);
  const absl::StatusOr<Bytes> bytes =
      in_file ? ReadFile(options.labels_file) : Bytes::CopyOf(options.labels);
  absl::StatusOr<Labels> labels = Labels();
  if (in_file || !options.labels.empty())
    labels = bytes.ok() ? ParseLabels(*bytes, options.label_column, data_->diagnostics.sample)
                        : bytes.status();
  RETURN_IF_ERROR(in_file ? At(options.labels_file, labels.status()) : labels.status());
  const std::string page = RenderReport(
      *data_, options.title.empty() ? StemOf(path) : options.title, *labels, options.top);
  return WriteFile(path, [&](Sink sink) { sink(page); });
}

}  // namespace sumcor
