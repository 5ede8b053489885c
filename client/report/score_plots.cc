#include "client/report/score_plots.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>

#include <fmt/format.h>

#include "client/report/html.h"
#include "core/linalg/matrix_list.h"
#include "io/table/cells.h"
#include "sumcor/sumcor.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

constexpr const char* kGrey = "#bbbbbb";

std::string ComponentTitle(const ModelData& model, std::int64_t k) {
  double share = 0;
  double views = 0;
  for (const ViewSummary& view : model.summary.views) {
    if (view.name != model.summary.outcome && k < std::ssize(view.variance_explained))
      share += (view.variance_explained[k] - share) / ++views;
  }
  return fmt::format("component {}{}", k + 1,
                     views > 0 ? fmt::format(" ({:.1f}% of variance)", 100 * share) : "");
}

Colouring MarksOf(const ModelData& model, const ScoreSample& sample, const Labels& labels) {
  Colouring colouring = ColourBy(labels, sample.rows.size());
  for (std::size_t s = 0; s < sample.rows.size(); ++s) {
    Mark& mark = colouring.marks[s];
    mark.tip = sample.ids.empty() ? fmt::format("row {}", sample.rows[s] + 1) : sample.ids[s];
    if (!labels.values.empty()) mark.tip += ": " + labels.values[s];
    mark.hollow = s >= model.diagnostics.sample.rows.size();
  }
  if (!model.diagnostics.held_out.rows.empty())
    colouring.legend.keys.emplace_back("held out", "none");
  return colouring;
}

std::string SharedPlots(const ModelData& model, const ScoreSample& sample, const Labels& labels,
                        Figures& figures) {
  const Colouring colouring = MarksOf(model, sample, labels);
  const std::int64_t components = sample.scores[0].cols();
  const std::string name = labels.values.empty() ? "scores" : "scores-" + labels.title;
  std::string html =
      labels.values.empty()
          ? "<h3>The mean over views</h3>"
          : fmt::format(
                "<h3>The mean over views, coloured by {}</h3>{}", Escape(labels.title),
                labels.by_position ? "<p>The labels were matched by position, not by ID.</p>" : "");
  html += R"(<div class="charts">)";
  if (components == 1) {
    Series points{"", MeanScore(model, sample, 0), {}};
    std::vector<Mark> marks = colouring.marks;
    for (Mark& mark : marks) {
      points.y.push_back(static_cast<double>(points.y.size() + 1));
      mark.kind = -1;
    }
    html += figures.Add(name + "-1", ScatterChart(points, ComponentTitle(model, 0), "sample", marks,
                                                  colouring.legend));
  }
  for (std::int64_t first = 0; components > 1 && first < components; first += 2) {
    const std::int64_t k = std::min(first, components - 2);
    html +=
        figures.Add(fmt::format("{}-{}-{}", name, k + 1, k + 2),
                    ScatterChart({"", MeanScore(model, sample, k), MeanScore(model, sample, k + 1)},
                                 ComponentTitle(model, k), ComponentTitle(model, k + 1),
                                 colouring.marks, colouring.legend));
  }
  return html + "</div>";
}

std::string ViewPlots(const ModelData& model, const ScoreSample& sample, const Labels& labels,
                      Figures& figures) {
  constexpr std::size_t kMaxViews = 6;
  const std::vector<int> views = model.MeasuredViews();
  if (views.size() < 2) return "";
  const Colouring colouring = MarksOf(model, sample, labels);
  const bool two = views.size() == 2;
  std::string html = R"(<h3>Component 1 in each view</h3><div class="charts">)";
  for (std::size_t at = 0; at < (two ? 1 : std::min(views.size(), kMaxViews)); ++at) {
    const std::string& name = model.views[views[at]].name;
    Series points{"", {}, MeanScore(model, sample, 0, views[at])};
    for (std::int64_t s = 0; s < std::ssize(sample.rows); ++s)
      points.x.push_back(sample.scores[views[at]](s, 0));
    html += figures.Add(
        "agreement-" + name,
        ScatterChart(points, name, two ? model.views[views[1]].name : "mean of the other views",
                     colouring.marks, colouring.legend));
  }
  return html + "</div>";
}

}  // namespace

ScoreSample PlottedSamples(const ModelData& model) {
  const ScoreSample& training = model.diagnostics.sample;
  const ScoreSample& held_out = model.diagnostics.held_out;
  ScoreSample all{training.rows, training.ids, training.file_rows, {}};
  all.rows.insert(all.rows.end(), held_out.rows.begin(), held_out.rows.end());
  all.ids.insert(all.ids.end(), held_out.ids.begin(), held_out.ids.end());
  for (std::size_t i = 0; i < training.scores.size(); ++i)
    all.scores.push_back(
        JoinRows({training.scores[i],
                  held_out.rows.empty() ? MatrixView() : MatrixView(held_out.scores[i])}));
  return all;
}

std::vector<double> MeanScore(const ModelData& model, const ScoreSample& sample,
                              std::int64_t component, int without) {
  const std::vector<int> views = model.MeasuredViews();
  std::vector<double> means(sample.rows.size());
  for (std::int64_t s = 0; s < std::ssize(means); ++s) {
    double used = 0;
    for (const int view : views) {
      const double score = sample.scores[view](s, component);
      if (view != without && !std::isnan(score)) means[s] += (score - means[s]) / ++used;
    }
    if (used == 0) means[s] = NAN;
  }
  return means;
}

Colouring ColourBy(const Labels& labels, std::size_t count) {
  constexpr std::size_t kMostNumberedClasses = 10;
  Colouring colouring{std::vector(count, Mark{labels.values.empty() ? CategoryColour(0) : kGrey}),
                      {},
                      std::vector<double>(count, INFINITY)};
  std::map<std::string, std::int64_t> counts;
  std::map<std::string, double> numbers;
  for (const std::string& label : labels.values) {
    if (IsMissing(label) || ++counts[label] > 1 || !IsNumber(label)) continue;
    if (const double number = ParseCell(label, '.').value_or(NAN); std::isfinite(number))
      numbers[label] = number;
  }
  std::map<std::string, std::pair<Mark, double>> known;
  Legend& legend = colouring.legend;
  if (counts.size() > kMostNumberedClasses && numbers.size() == counts.size()) {
    const auto [low, high] = std::ranges::minmax(numbers | std::views::values);
    legend = {{}, labels.title, low, high, GradedColour};
    for (const auto& [label, number] : numbers)
      known[label] = {{GradedColour((number - low) / (high - low + 1e-300))}, number};
  } else {
    std::vector<std::pair<std::string, std::int64_t>> common(counts.begin(), counts.end());
    std::ranges::stable_sort(common, std::greater(), &std::pair<std::string, std::int64_t>::second);
    common.resize(std::min(common.size(), kCategoryColours));
    std::ranges::sort(common);
    for (const auto& [label, size] : common) {
      const int kind = static_cast<int>(legend.keys.size());
      known[label] = {{CategoryColour(kind), "", kind}, static_cast<double>(kind)};
      // A bare number says nothing without its column.
      legend.keys.emplace_back(numbers.contains(label) ? labels.title + " " + label : label,
                               CategoryColour(kind));
    }
  }
  for (std::size_t s = 0; s < labels.values.size(); ++s) {
    if (known.contains(labels.values[s]))
      std::tie(colouring.marks[s], colouring.order[s]) = known[labels.values[s]];
  }
  if (std::ranges::count(colouring.marks, kGrey, &Mark::colour) > 0)
    legend.keys.emplace_back("other or none", kGrey);
  return colouring;
}

std::string RenderScores(const ModelData& model, const std::vector<Labels>& labels,
                         Figures& figures) {
  const ScoreSample sample = PlottedSamples(model);
  const std::int64_t count = std::ssize(model.diagnostics.sample.rows);
  if (count == 0) return "";
  std::string html = "<h2>Scores</h2><p>Each filled point is a training sample";
  if (count < model.summary.rows)
    html += fmt::format(", of {} taken evenly from {}", count, model.summary.rows);
  html += ". An ellipse holds about 95% of a class.";
  if (!model.summary.outcome.empty())
    html +=
        " The outcome's own scores are left out, but it chose the weights, so training samples "
        "part by it even if it is noise. "
        "Only held-out samples show whether new ones would.";
  html += "</p>";
  for (const Labels& own : labels) html += SharedPlots(model, sample, own, figures);
  return html + ViewPlots(model, sample, labels[0], figures);
}

Table Model::SampleScores() const {
  const ScoreSample sample = PlottedSamples(*data_);
  const std::int64_t components = sample.scores.empty() ? 0 : sample.scores[0].cols();
  const Matrix values(std::ssize(sample.rows), components + 1);
  for (std::int64_t k = 0; k < components; ++k) {
    const std::vector<double> means = MeanScore(*data_, sample, k);
    for (std::int64_t s = 0; s < values.rows(); ++s) values.at(s, k) = means[s];
  }
  RowList order(sample.rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(
      order, {}, [&](std::int64_t s) { return std::pair(sample.rows[s] < 0, sample.rows[s]); });
  Table table{{}, ComponentNames(components), {}};
  table.columns.emplace_back("held_out");
  for (const std::int64_t s : order) {
    values.at(s, components) = s < std::ssize(data_->diagnostics.sample.rows) ? 0 : 1;
    table.row_ids.push_back(sample.ids.empty() ? std::to_string(sample.rows[s] + 1)
                                               : sample.ids[s]);
  }
  table.values = ToDense(PickRows(values, order));
  return table;
}

}  // namespace sumcor
