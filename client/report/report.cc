#include "client/report/report.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <fmt/core.h>

#include "client/report/score_plots.h"
#include "client/report/svg.h"
#include "core/base/message_text.h"

namespace sumcor {
namespace {

constexpr std::int64_t kMaxListedComponents = 12;

constexpr const char* kStyle = R"(
body{font:15px/1.45 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:1100px;margin:0 auto;padding:12px 20px 60px}
h1{font-size:26px;overflow-wrap:anywhere}h2{font-size:20px;margin-top:36px;border-bottom:1px solid #d8dde4}h3{font-size:16px;margin-bottom:6px}
table{border-collapse:collapse;font-variant-numeric:tabular-nums;margin:8px 0}caption{text-align:left;font-weight:600;padding:2px 8px}
th,td{padding:3px 8px;text-align:right;border-bottom:1px solid #e8ebef;white-space:nowrap}th{font-weight:600;color:#4a5566}
th:first-child,td:first-child{text-align:left;white-space:normal;overflow-wrap:anywhere;min-width:70px}
.scroll{overflow:auto;max-height:560px}.charts{display:grid;grid-template-columns:repeat(auto-fill,minmax(310px,1fr));gap:8px 24px;align-items:start}
.charts table{font-size:13px;width:100%}.warning{background:#fff4dc;border-left:4px solid #e69f00;padding:8px 12px;overflow-wrap:anywhere}
figure{margin:0}svg text{font-size:11px;fill:#4a5566}.grid{stroke:#e8ebef}polyline{fill:none;stroke-width:2;stroke-linecap:round}circle{opacity:.75}
.legend{margin:2px 0;font-size:13px}.legend span{margin-right:14px;display:inline-block}.legend i{display:inline-block;width:10px;height:10px;border-radius:5px;margin-right:5px}
summary{cursor:pointer;font-weight:600;margin:10px 0})";

std::string Row(const std::vector<std::string>& cells, const char* tag = "td") {
  std::string html = "<tr>";
  for (const std::string& cell : cells) html += fmt::format("<{0}>{1}</{0}>", tag, Escape(cell));
  return html + "</tr>\n";
}

// A row of correlations, shaded by their size.
std::string ShadedRow(const std::string& name, const double* values, std::int64_t count) {
  std::string html = fmt::format("<tr><td>{}</td>", Escape(name));
  for (std::int64_t k = 0; k < count; ++k) {
    html += fmt::format(R"html(<td style="background:rgba({},{:.2f})">{:.3f}</td>)html",
                        values[k] < 0 ? "213,94,0" : "0,114,178", 0.45 * values[k] * values[k],
                        values[k]);
  }
  return html + "</tr>\n";
}

std::string Overview(const Summary& summary) {
  std::string html = fmt::format(
      "<p>{} of {} in {} views capture <b>{:.1f}%</b> of the largest possible correlation on the "
      "training rows",
      Count(std::ssize(summary.correlations), "component"), Count(summary.rows, "sample"),
      summary.views.size(), summary.captured);
  if (summary.holdout)
    html += fmt::format(", and <b>{:.1f}%</b> on {} held-out rows", summary.holdout->captured,
                        summary.holdout->rows);
  html += ".</p>";
  for (const std::string& warning : summary.warnings)
    html += fmt::format(R"(<p class="warning">Warning: {}.</p>)", Escape(warning));
  html += R"(<div class="scroll"><table>)" +
          Row({"view", "kind", "features", "selected", "penalty"}, "th");
  for (const ViewSummary& view : summary.views) {
    html += Row({view.name, view.kind, std::to_string(view.features),
                 std::to_string(view.selected_features),
                 view.penalty + (view.tuning.empty() ? "" : " (" + view.tuning + ")")});
  }
  return html + "</table></div>";
}

std::string Correlations(const ModelData& model) {
  const Summary& summary = model.summary;
  const std::int64_t components = std::ssize(summary.correlations);
  std::vector<std::string> header = {"component"};
  for (std::int64_t k = 0; k < components; ++k) header.push_back(std::to_string(k + 1));
  std::string html = R"(<h2>Correlations</h2><div class="scroll"><table>)" + Row(header, "th") +
                     ShadedRow("mean, training rows", summary.correlations.data(), components);
  if (summary.holdout)
    html += ShadedRow("mean, held-out rows", summary.holdout->correlations.data(),
                      std::ssize(summary.holdout->correlations));
  if (!summary.p_values.empty()) {
    std::vector<std::string> cells = {fmt::format("p, from {} permutations", summary.permutations)};
    for (const double p : summary.p_values) cells.push_back(fmt::format("{:.3g}", p));
    html += Row(cells);
  }
  std::int64_t pair = 0;
  for (std::size_t i = 0; i < model.views.size(); ++i) {
    for (std::size_t j = i + 1; j < model.views.size(); ++j) {
      const bool measured = summary.pairs.empty() || !summary.pairs[pair].correlations.empty();
      html += ShadedRow(model.views[i].name + " – " + model.views[j].name,
                        model.diagnostics.pair_correlations.row<double>(pair++),
                        measured ? components : 0);
    }
  }
  return html + "</table></div>";
}

std::string FeatureTable(const ViewModel& view, std::int64_t k, int top) {
  std::vector<std::int64_t> order(view.columns.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::int64_t j) { return view.weights(j, k) == 0; });
  const auto last = order.begin() + std::min<std::int64_t>(top, std::ssize(order));
  std::partial_sort(order.begin(), last, order.end(), [&](auto a, auto b) {
    return std::abs(view.loadings(a, k)) > std::abs(view.loadings(b, k));
  });
  std::vector<std::string> header = {"feature", "loading", "weight"};
  if (!view.selection.empty()) header.emplace_back("selected");
  std::string html =
      fmt::format("<table><caption>{}</caption>", Escape(view.name)) + Row(header, "th");
  for (auto j = order.begin(); j != last; ++j) {
    const std::int32_t column = view.columns[*j];
    std::vector<std::string> cells = {
        view.feature_names.empty() ? fmt::format("column {}", column + 1)
                                   : view.feature_names[column],
        fmt::format("{:+.2f}", view.loadings(*j, k)), fmt::format("{:+.3g}", view.weights(*j, k))};
    if (!view.selection.empty())
      cells.push_back(fmt::format("{:.0f}%", 100 * view.selection(*j, k)));
    html += Row(cells);
  }
  return html + "</table>";
}

std::string Features(const ModelData& model, int top) {
  const std::int64_t components = std::ssize(model.summary.correlations);
  std::string html =
      "<h2>Top features</h2><p>Of the features with a nonzero weight, those with the largest "
      "loading: the correlation "
      "between the feature and its own view's score. Weights are in the file's units.";
  if (model.summary.bootstrap_resamples > 0) {
    html += fmt::format(
        " “Selected” is the share of {} bootstrap resamples in which the weight was nonzero.",
        model.summary.bootstrap_resamples);
  }
  if (components > kMaxListedComponents)
    html += " <code>sumcor export</code> has the later components.";
  html += "</p>";
  for (std::int64_t k = 0; k < std::min(components, kMaxListedComponents); ++k) {
    html += fmt::format(R"(<details{}><summary>Component {}</summary><div class="charts">)",
                        k < 3 ? " open" : "", k + 1);
    for (const ViewModel& view : model.views) html += FeatureTable(view, k, top);
    html += "</div></details>";
  }
  return html;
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

}  // namespace

std::string RenderReport(const ModelData& model, const std::string& title, const Labels& labels,
                         int top) {
  return fmt::format(R"(<!doctype html>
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
                     Escape(title), kStyle, Overview(model.summary), Correlations(model),
                     RenderScores(model, labels), Features(model, top), Convergence(model));
}

}  // namespace sumcor
