#include "client/report/study_tables.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include <fmt/format.h>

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
  return "<h2>Correlations</h2><p>Those of pairs are on the training rows.</p>" +
         ScrollingTable(rows) +
         (held_out_pairs ? PairTable(summary.holdout->pairs, components) : "") + Evidence(summary);
}

std::string RenderVariance(const Summary& summary) {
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
  return fmt::format(
      "<h2>Variance explained</h2><p>By each component, in percent of the view's{}.</p>{}",
      summary.covariates.empty() ? "" : ", after the covariates", ScrollingTable(rows));
}

std::string RenderOutcome(const Summary& summary) {
  if (summary.outcome.empty()) return "";
  std::string html = fmt::format("<h2>Predicting {}</h2>", Escape(summary.outcome));
  if (!summary.holdout || !summary.holdout->outcome)
    return html +
           "<p>Only new rows can tell how well. Fit with <code>--holdout</code> to see that "
           "here.</p>";
  const Accuracy& accuracy = *summary.holdout->outcome;
  const Accuracy baseline = summary.holdout->outcome_from_covariates.value_or(Accuracy());
  const auto alone = [](double figure) {
    return fmt::format(" The covariates alone give {:.3f}.", figure);
  };
  const std::string samples = Count(accuracy.rows, "held-out sample");
  if (accuracy.r_squared) {
    html += fmt::format("<p>R² is <b>{:.3f}</b> on {}.{}</p>", *accuracy.r_squared, samples,
                        baseline.r_squared ? alone(*baseline.r_squared) : "");
  }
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

}  // namespace sumcor
