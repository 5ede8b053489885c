#include "client/report/study_tables.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include <fmt/format.h>

#include "client/report/heat_chart.h"
#include "client/report/html.h"
#include "core/base/message_text.h"

namespace sumcor {
namespace {

std::string IntervalRow(const std::vector<Interval>& intervals) {
  if (intervals.empty()) return "";
  std::vector<std::string> cells = {"its 95% interval"};
  for (const auto& [low, high] : intervals)
    cells.push_back(fmt::format("{:.2f} to {:.2f}", low, high));
  return Row(cells);
}

std::string PairTable(const std::vector<PairSummary>& pairs, std::size_t components) {
  std::string rows = NumberedHeader("held-out rows", components);
  for (const PairSummary& pair : pairs)
    rows += ShadedRow(pair.a + " – " + pair.b, pair.correlations) + IntervalRow(pair.intervals);
  return "<details><summary>Each pair on the held-out rows</summary>" + ScrollingTable(rows) +
         "</details>";
}

std::string Evidence(const Summary& summary) {
  if (!summary.supported_components) return "";
  std::string rows = Row({"component", "statistic", "by chance, up to", "p"}, "th");
  int number = 0;
  for (const ComponentTest& test : summary.component_tests) {
    rows += Row({std::to_string(++number), fmt::format("{:.3f}", test.statistic),
                 fmt::format("{:.3f}", test.chance), fmt::format("{:.3g}", test.p_value)});
  }
  return fmt::format(
      "<h3>The data support {}</h3><p>Each step tests what the earlier ones leave, against "
      "{}.</p>{}",
      Count(*summary.supported_components, "component"), Count(summary.permutations, "shuffle"),
      ScrollingTable(rows));
}

std::string ConfusionTable(const Confusion& confusion) {
  constexpr std::size_t kMostLevels = 100;
  if (confusion.counts.empty() || confusion.levels.size() > kMostLevels) return "";
  std::vector<std::string> header = {"true \\ predicted"};
  header.insert(header.end(), confusion.levels.begin(), confusion.levels.end());
  std::string rows = Row(header, "th");
  for (std::size_t level = 0; level < std::min(confusion.levels.size(), confusion.counts.size());
       ++level) {
    const std::vector<std::int64_t>& counts = confusion.counts[level];
    const double total =
        std::max(1.0, std::accumulate(counts.begin(), counts.end(), 0.0, std::plus<double>()));
    rows += fmt::format("<tr><td>{}</td>", Escape(confusion.levels[level]));
    for (std::size_t guess = 0; guess < counts.size(); ++guess) {
      const double share = static_cast<double>(counts[guess]) / total;
      rows += ShadedCell(std::to_string(counts[guess]), guess == level ? share : -share);
    }
    rows += "</tr>\n";
  }
  return ScrollingTable(rows);
}

std::string VarianceChart(const Summary& summary, double largest) {
  constexpr std::size_t kMostShown = 20;
  ChartRows rows;
  ChartRows columns;
  std::vector<std::string> texts;
  const Matrix shares(std::ssize(summary.views),
                      static_cast<std::int64_t>(std::min(summary.correlations.size(), kMostShown)));
  for (std::int64_t k = 1; k <= shares.cols(); ++k) columns.names.push_back(fmt::format("C{}", k));
  for (const ViewSummary& view : summary.views) {
    if (view.name == summary.outcome || std::ssize(view.variance_explained) < shares.cols())
      continue;
    for (std::int64_t k = 0; k < shares.cols(); ++k)
      texts.push_back(fmt::format(
          "{:.{}f}", shares.at(std::ssize(rows.names), k) = 100 * view.variance_explained[k],
          largest < 0.05 ? 2 : 1));
    rows.names.push_back(view.name);
  }
  return HeatChart({"variance explained",
                    rows,
                    columns,
                    shares.Rows(0, std::ssize(rows.names)),
                    {{}, "% of variance", 0, 100 * largest},
                    texts});
}

std::string AxesText(const Summary& summary) {
  if (summary.axes == "variance")
    return " The components are sorted by the variance that they explain, and the k-th p-value "
           "asks only whether there are k.";
  if (summary.tied_components.empty()) return "";
  return " Some components' correlations are nearly tied, so the data do not settle how those mix. "
         "To name them one by one, fit with <code>--axes variance</code>.";
}

// `samples` says which.
std::string AccuracyText(const Accuracy& accuracy, const Accuracy& baseline,
                         const std::string& samples) {
  constexpr std::size_t kMostColumns = 20;
  const auto alone = [](double figure) {
    return fmt::format(" The covariates alone give {:.3f}.", figure);
  };
  std::string html;
  for (std::size_t c = 0; c < std::min(accuracy.columns.size(), kMostColumns); ++c) {
    const auto& [column, r_squared] = accuracy.columns[c];
    const std::optional<double> without =
        c < baseline.columns.size() ? baseline.columns[c].r_squared : std::nullopt;
    if (r_squared)
      html += fmt::format("<p>{}: R² is <b>{:.3f}</b> on {}.{}</p>", Escape(column), *r_squared,
                          samples, without ? alone(*without) : "");
  }
  if (accuracy.r_squared && accuracy.columns.empty())
    html += fmt::format("<p>R² is <b>{:.3f}</b> on {}.{}</p>", *accuracy.r_squared, samples,
                        baseline.r_squared ? alone(*baseline.r_squared) : "");
  for (std::size_t c = 0; c < accuracy.categories.size(); ++c) {
    const Confusion& confusion = accuracy.categories[c];
    html += fmt::format(
        "<p>{}: {} in {}, a balanced error of <b>{:.3f}</b>.{}</p>{}", Escape(confusion.column),
        Count(confusion.errors, "error"), samples, confusion.balanced_error,
        c < baseline.categories.size() ? alone(baseline.categories[c].balanced_error) : "",
        ConfusionTable(confusion));
  }
  return html;
}

std::string RocChart(const Confusion& confusion) {
  if (confusion.roc.empty() || confusion.roc.size() > kCategoryColours) return "";
  std::vector<Series> curves;
  for (const auto& [level, sensitivities] : confusion.roc) {
    Series& curve = curves.emplace_back(Series{level, {0}, {0}});
    for (std::size_t at = 0; at < sensitivities.size(); ++at) {
      curve.x.push_back(static_cast<double>(at) / static_cast<double>(sensitivities.size() - 1));
      curve.y.push_back(sensitivities[at]);
    }
  }
  curves.push_back({fmt::format("chance; the mean AUC is {:.2f}", confusion.auc.value_or(0)),
                    {0, 1},
                    {0, 1},
                    "#8a94a3",
                    true});
  return LineChart(curves, "1 − specificity", "sensitivity", false);
}

}  // namespace

std::string RenderPresence(const ModelData& model) {
  constexpr double kMapWidth = 600;
  const ScoreSample& sample = model.diagnostics.sample;
  std::map<std::vector<bool>, std::int64_t, std::greater<>> counts;
  bool gaps = false;
  for (std::int64_t s = 0; s < std::ssize(sample.rows); ++s) {
    std::vector<bool> pattern;
    pattern.reserve(sample.scores.size());
    for (const Matrix& scores : sample.scores)
      pattern.push_back(scores.cols() > 0 && !std::isnan(scores(s, 0)));
    gaps = gaps || std::count(pattern.begin(), pattern.end(), false) > 0;
    ++counts[pattern];
  }
  if (!gaps) return "";
  const double unit = kMapWidth / static_cast<double>(sample.rows.size());
  std::string rows = Row({"view", "samples", ""}, "th");
  for (std::size_t i = 0; i < model.views.size(); ++i) {
    rows += fmt::format(
        R"(<tr><td>{}</td><td>{}</td><td><svg class="map" viewBox="0 0 {} 16" role="img">)",
        Escape(model.views[i].name), model.summary.views[i].samples, kMapWidth);
    double left = 0;
    for (const auto& [pattern, count] : counts) {
      const double width = unit * static_cast<double>(count);
      rows += fmt::format(
          R"(<rect x="{:.1f}" width="{:.1f}" height="16" fill="{}"><title>{} of {}</title></rect>)",
          left, width, pattern[i] ? "#0072b2" : "#e8ebef", count, sample.rows.size());
      left += width;
    }
    rows += "</svg></td></tr>\n";
  }
  return "<h2>Samples in each view</h2><p>The training samples run from left to right, and are "
         "blue where the view has them.</p>" +
         ScrollingTable(rows);
}

std::string RenderCorrelations(const ModelData& model) {
  const Summary& summary = model.summary;
  const std::size_t components = summary.correlations.size();
  std::string rows = NumberedHeader("component", components) +
                     ShadedRow("mean, training rows", summary.correlations);
  if (summary.holdout)
    rows += ShadedRow("mean, held-out rows", summary.holdout->correlations) +
            IntervalRow(summary.holdout->intervals);
  if (!summary.p_values.empty()) {
    std::vector<std::string> cells = {fmt::format("p, from {} permutations", summary.permutations)};
    for (const double p : summary.p_values) cells.push_back(fmt::format("{:.3g}", p));
    rows += Row(cells);
  }
  if (summary.outcome_p_value)
    rows += Row({fmt::format("p, that the other views predict {}", summary.outcome),
                 fmt::format("{:.3g}", *summary.outcome_p_value)});
  std::int64_t pair = 0;
  for (std::size_t i = 0; i < model.views.size(); ++i) {
    for (std::size_t j = i + 1; j < model.views.size(); ++j) {
      const bool measured = summary.pairs.empty() || !summary.pairs[pair].correlations.empty();
      rows += ShadedRow(
          model.views[i].name + " – " + model.views[j].name,
          {model.diagnostics.pair_correlations.row<double>(pair++), measured ? components : 0});
    }
  }
  const bool held_out_pairs = summary.holdout && summary.holdout->pairs.size() > 1;
  return "<h2>Correlations</h2><p>Those of pairs are on the training rows." + AxesText(summary) +
         "</p>" + ScrollingTable(rows) +
         (held_out_pairs ? PairTable(summary.holdout->pairs, components) : "") + Evidence(summary);
}

std::string RenderVariance(const Summary& summary, Figures& figures) {
  double largest = 0;
  for (const ViewSummary& view : summary.views) {
    for (const double share : view.variance_explained)
      largest = std::max(largest, view.name == summary.outcome ? 0 : share);
  }
  if (largest == 0) return "";
  std::vector<std::string> header = {"view", "all"};
  for (std::size_t k = 0; k < summary.correlations.size(); ++k)
    header.push_back(std::to_string(k + 1));
  std::string rows = Row(header, "th");
  for (const ViewSummary& view : summary.views) {
    const std::vector<double>& shares = view.variance_explained;
    rows += fmt::format("<tr><td>{}</td><td><b>{:.1f}</b></td>", Escape(view.name),
                        100 * std::accumulate(shares.begin(), shares.end(), 0.0));
    for (const double share : shares)
      rows += ShadedCell(fmt::format("{:.{}f}", 100 * share, largest < 0.05 ? 2 : 1),
                         std::min(1.0, share / largest));
    rows += "</tr>\n";
  }
  figures.Add("variance-explained", VarianceChart(summary, largest));
  return fmt::format(
      "<h2>Variance explained</h2><p>By each component, in percent of the view's{}.</p>{}",
      summary.covariates.empty() ? "" : ", after the covariates", ScrollingTable(rows));
}

std::string RenderOutcome(const Summary& summary, Figures& figures) {
  if (summary.outcome.empty()) return "";
  std::string html = fmt::format("<h2>Predicting {}</h2>", Escape(summary.outcome));
  const HeldOut held_out = summary.holdout.value_or(HeldOut());
  const Validation validation = summary.validation.value_or(Validation());
  if (!held_out.outcome && !validation.outcome)
    html +=
        "<p>Only new rows can tell how well. Fit with <code>--repeats</code> or "
        "<code>--holdout</code> to see that here.</p>";
  if (held_out.outcome)
    html += AccuracyText(*held_out.outcome, held_out.outcome_from_covariates.value_or(Accuracy()),
                         Count(held_out.outcome->rows, "held-out sample"));
  if (validation.outcome) {
    html += AccuracyText(
        *validation.outcome, validation.outcome_from_covariates.value_or(Accuracy()),
        fmt::format("{} from {} of the whole fit", Count(validation.outcome->rows, "prediction"),
                    Count(validation.folds, "fold")));
    html += R"(<div class="charts">)";
    for (const Confusion& confusion : validation.outcome->categories)
      html += figures.Add("roc-" + confusion.column, RocChart(confusion));
    html += "</div>";
  }
  if (summary.predictor != "stacked") return html;
  std::string rows = Row({"view", "share of the prediction"}, "th");
  for (const ViewSummary& view : summary.views) {
    if (view.contribution)
      rows += Row({view.name, fmt::format("{:.0f}%", 100 * *view.contribution)});
  }
  return html + ScrollingTable(rows);
}

}  // namespace sumcor
