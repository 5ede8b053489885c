// A model as one HTML page, with no scripts and nothing to fetch.
#include <cmath>
#include <filesystem>
#include <map>
#include <numeric>

#include <fmt/format.h>

#include "client/report/convergence.h"
#include "client/report/feature_plots.h"
#include "client/report/html.h"
#include "client/report/sample_plots.h"
#include "client/report/score_plots.h"
#include "client/report/study_tables.h"
#include "client/report/svg.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/subset.h"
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
  html += RenderWarnings(summary.warnings);
  std::string rows = Row({"view", "kind", "features", "selected", "penalty"}, "th");
  for (const ViewSummary& view : summary.views) {
    rows += Row({view.name, view.kind + (view.normalize.empty() ? "" : ", " + view.normalize),
                 std::to_string(view.features), std::to_string(view.selected_features),
                 view.penalty + (view.tuning.empty() ? "" : " (" + view.tuning + ")")});
  }
  return html + ScrollingTable(rows);
}

std::string Convergence(const ModelData& model, Figures& figures) {
  const Summary& summary = model.summary;
  std::string html = fmt::format(
      R"(<h2>Convergence</h2><p>The solver ended as <b>{}</b> after {}, with a tolerance of {:g}.</p><div class="charts">)",
      TerminationName(summary.termination), Count(summary.iterations, "iteration"),
      summary.tolerance);
  html += ConvergenceCharts({{"", model.diagnostics.history}}, figures) + "</div>";
  std::map<std::string, Series> paths;
  for (const TuningStep& step : summary.cross_validation) {
    if (step.term == "auto") continue;
    paths[step.term].x.push_back(std::log10(step.share));
    paths[step.term].y.push_back(step.captured);
  }
  if (paths.empty()) return html;
  html += R"(<h2>Cross-validation</h2><div class="charts">)";
  for (const auto& [term, path] : paths)
    html += figures.Add("tuning-" + term,
                        LineChart({path}, "log₁₀ of the relative " + term + " strength",
                                  "held-out captured, %", false));
  return html + "</div>";
}

std::string WholePage(const std::string& title, const std::string& body) {
  return fmt::format(
      R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title><style>{1}</style></head>
<body><h1>{0}</h1>
{2}
</body></html>
)",
      Escape(title), kPageStyle, body);
}

// One for each column that the options name, or else one that may be empty.
absl::StatusOr<std::vector<Labels>> LabelsFor(const ReportOptions& options,
                                              const ScoreSample& sample) {
  const bool in_file = !options.labels_file.empty();
  if (!in_file && options.labels.empty()) return std::vector<Labels>(1);
  const absl::StatusOr<Bytes> bytes =
      in_file ? ReadFile(options.labels_file) : Bytes::CopyOf(options.labels);
  std::vector<std::string> columns = options.label_columns;
  if (columns.empty() || !options.label_column.empty())
    columns.insert(columns.begin(), options.label_column);
  std::vector<Labels> all;
  for (const std::string& column : columns) {
    absl::StatusOr<Labels> labels =
        bytes.ok() ? ParseLabels(*bytes, column, sample) : bytes.status();
    RETURN_IF_ERROR(in_file ? At(options.labels_file, labels.status()) : labels.status());
    all.push_back(*std::move(labels));
  }
  return all;
}

absl::StatusOr<std::string> RenderData(const Model& model, const ReportOptions& options,
                                       Figures& figures) {
  if (options.views.empty())
    return options.annotations ? BadInput("associations need the views too. Give them")
                               : absl::StatusOr<std::string>("");
  std::vector<View> views = options.views;
  std::erase_if(views, [&](const View& view) { return view.name == model.summary().outcome; });
  ASSIGN_OR_RETURN(
      const Table values,
      model.TopFeatures(
          views, FeaturesToMap(model.data(), model.data().MeasuredViews().size(), options.top)));
  ASSIGN_OR_RETURN(const Table scores, model.SharedScores(views));
  ScoreSample sample{RowList(values.values.rows), values.row_ids, values.values.rows, {}};
  std::iota(sample.rows.begin(), sample.rows.end(), 0);
  // The labels may be the training samples', and these others.
  const Labels labels = LabelsFor(options, sample).value_or(std::vector<Labels>(1))[0];
  std::string html =
      RenderSampleMap(values, labels, scores.values, figures) + RenderWarnings(values.warnings);
  if (!options.annotations) return html;
  ASSIGN_OR_RETURN(const Table tests, model.Associate(views, *options.annotations));
  return html + RenderAssociations(tests, scores.values.cols, figures);
}

absl::Status WriteFigures(const std::filesystem::path& folder, const Figures& figures) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error)
    return BadInput("cannot make the folder {}: {}. Name another", folder.string(),
                    error.message());
  for (const auto& figure : figures.all())
    RETURN_IF_ERROR(WriteFile(folder / (figure.first + ".svg"),
                              [&](Sink sink) { sink(figure.second + "\n"); }));
  return absl::OkStatus();
}

}  // namespace

std::string Model::SummaryHtml() const {
  if (data_->slim) return Overview(summary());
  Figures figures;
  return Overview(summary()) + RenderCorrelations(*data_) + RenderVariance(summary(), figures) +
         RenderOutcome(summary(), figures);
}

absl::Status Model::Report(const std::string& path, const ReportOptions& options) const {
  if (options.top < 1) return BadInput("‹--top› is {}, but must be at least 1", options.top);
  if (data_->slim)
    return BadInput("a slim model has nothing to report. Use the model that it was made from");
  RETURN_IF_ERROR(data_->CheckFile());
  if (std::error_code ignored; std::filesystem::equivalent(path, options.labels_file, ignored))
    return BadInput(
        "the output {} is also an input, and would be overwritten. Give it another name", path);
  ASSIGN_OR_RETURN(const std::vector<Labels> labels, LabelsFor(options, PlottedSamples(*data_)));
  Figures figures;
  ASSIGN_OR_RETURN(const std::string of_data, RenderData(*this, options, figures));
  const std::string page =
      WholePage(options.title.empty() ? StemOf(path) : options.title,
                Join({Overview(summary()), RenderPresence(*data_), RenderCorrelations(*data_),
                      RenderVariance(summary(), figures), RenderOutcome(summary(), figures),
                      RenderScores(*data_, labels, figures), of_data,
                      RenderFeatures(*data_, options.top, figures), Convergence(*data_, figures)},
                     "\n"));
  if (!options.figures.empty()) RETURN_IF_ERROR(WriteFigures(options.figures, figures));
  return WriteFile(path, [&](Sink sink) { sink(page); });
}

}  // namespace sumcor
