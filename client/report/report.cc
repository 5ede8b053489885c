// A model as one HTML page, with no scripts and nothing to fetch.
#include <cmath>
#include <map>

#include <fmt/core.h>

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

constexpr const char* kStyle = R"(
body{font:15px/1.45 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:1100px;margin:0 auto;padding:12px 20px 60px}
h1{font-size:26px;overflow-wrap:anywhere}h2{font-size:20px;margin-top:36px;border-bottom:1px solid #d8dde4}h3{font-size:16px;margin-bottom:6px}
table{border-collapse:collapse;font-variant-numeric:tabular-nums;margin:8px 0}caption{text-align:left;font-weight:600;padding:2px 8px}
th,td{padding:3px 8px;text-align:right;border-bottom:1px solid #e8ebef;white-space:nowrap}th{font-weight:600;color:#4a5566}
th:first-child,td:first-child{text-align:left;white-space:normal;overflow-wrap:anywhere;min-width:70px}
.scroll{overflow:auto;max-height:560px}.scroll td:first-child{min-width:170px}.charts{display:grid;grid-template-columns:repeat(auto-fill,minmax(310px,1fr));gap:8px 24px;align-items:start}
.charts table{font-size:13px;width:100%}.warning{background:#fff4dc;border-left:4px solid #e69f00;padding:8px 12px;overflow-wrap:anywhere}
figure{margin:0}svg text{font-size:11px;fill:#4a5566}.grid{stroke:#dde2e8}polyline{fill:none;stroke-width:2;stroke-linecap:round}circle{opacity:.75}
.legend{margin:2px 0;font-size:13px}.legend span{margin-right:14px;display:inline-block}.legend i{display:inline-block;width:10px;height:10px;border-radius:5px;margin-right:5px}
.wide{grid-template-columns:repeat(auto-fill,minmax(min(440px,100%),1fr))}
.bar{width:102px;display:block}.map{width:min(600px,55vw);display:block}.interval{stroke:#1c2430;fill:none}
summary{cursor:pointer;font-weight:600;margin:10px 0})";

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
  Series captured{"captured"};
  std::vector<Series> residuals = {{"primal residual"}, {"stationarity"}, {"η"}};
  Series rho{"ρ"};
  for (const Progress& progress : model.diagnostics.history) {
    const auto add = [&](Series& series, double value) {
      series.x.push_back(progress.iteration);
      series.y.push_back(value);
    };
    add(captured, progress.captured);
    if (progress.starting) continue;
    add(residuals[0], progress.primal_residual);
    add(residuals[1], progress.stationarity);
    add(residuals[2], progress.eta);
    add(rho, progress.rho);
  }
  std::string html = fmt::format(
      R"(<h2>Convergence</h2><p>The solver ended as <b>{}</b> after {}, with a tolerance of {:g}.</p><div class="charts">)",
      TerminationName(summary.termination), Count(summary.iterations, "iteration"),
      summary.tolerance);
  html += LineChart({captured}, "iteration", "captured, % (estimate)", false) +
          LineChart(residuals, "iteration", "residuals", true) +
          LineChart({rho}, "iteration", "ρ", true) + "</div>";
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
      Escape(title), kStyle, Overview(model.summary) + RenderPresence(model),
      RenderCorrelations(model) + RenderVariance(model.summary) + RenderOutcome(model.summary),
      RenderScores(model, labels), RenderFeatures(model, top), Convergence(model));
}

}  // namespace

std::string Model::SummaryHtml() const {
  return Overview(summary()) + RenderCorrelations(*data_) + RenderVariance(summary()) +
         RenderOutcome(summary());
}

absl::Status Model::Report(const std::string& path, const ReportOptions& options) const {
  if (options.top < 1) return BadInput("‹--top› is {}, but must be at least 1", options.top);
  const bool in_file = !options.labels_file.empty();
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
