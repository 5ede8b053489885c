#include "client/report/sample_plots.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "client/report/heat_chart.h"
#include "client/report/html.h"
#include "client/report/score_plots.h"
#include "core/data/subset.h"
#include "core/linalg/dense_kernels.h"
#include "sumcor/write.h"

namespace sumcor {

std::string RenderSampleMap(const Table& values, const Labels& labels, const DenseMatrix& scores,
                            Figures& figures) {
  constexpr std::int64_t kMostSamples = 240;
  constexpr double kDeepest = 2.5;
  const Colouring colouring = ColourBy(labels, values.values.rows);
  RowList order(values.values.rows);
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::int64_t s) { return std::isnan(scores(s, 0)); });
  std::ranges::stable_sort(
      order, {}, [&](std::int64_t s) { return std::pair(colouring.order[s], scores(s, 0)); });
  RowList shown(std::min(kMostSamples, std::ssize(order)));
  if (shown.empty()) return "";
  ChartRows columns;
  for (std::size_t at = 0; at < shown.size(); ++at) {
    shown[at] = order[at * order.size() / shown.size()];
    if (!labels.values.empty()) columns.colours.push_back(colouring.marks[shown[at]].colour);
  }
  const Matrix cells = Transposed(PickRows(ToMatrix(values.values), shown));
  Legend legend{colouring.legend.keys, "standard deviations", -kDeepest, kDeepest};
  if (const Legend& own = colouring.legend; !own.title.empty()) {
    for (const double share : {0.0, 0.5, 1.0})
      legend.keys.emplace_back(
          fmt::format("{} {:.3g}", own.title, own.low + share * (own.high - own.low)),
          own.colour_at(share));
  }
  if (std::isnan(Dot(cells, cells))) legend.keys.emplace_back("not measured", "#cccccc");
  return fmt::format(
      "<h2>Samples by top features</h2><p>Each column is a sample{}. They are sorted by "
      "{}component 1.</p>{}",
      shown.size() < order.size()
          ? fmt::format(", of {} taken evenly from {}", shown.size(), order.size())
          : "",
      labels.values.empty() ? "" : Escape(labels.title) + ", and then by ",
      figures.Add("samples-by-features",
                  HeatChart({"samples by features", {values.columns}, columns, cells, legend})));
}

std::string RenderAssociations(const Table& tests, std::int64_t components, Figures& figures) {
  constexpr std::int64_t kMostShown = 25;
  constexpr double kLevel = 0.05;
  enum { kAnnotation, kTest, kEffect, kP, kQ };
  const auto label = [&](std::int64_t r, int c) {
    return tests.labels.at(c)[static_cast<std::size_t>(tests.values(r, c))];
  };
  const std::vector<std::string> names = ComponentNames(std::min(components, kMostShown));
  // The annotations are numbered as they first appear, so the most telling come first.
  ChartRows rows{tests.labels.at(kAnnotation)};
  rows.names.resize(std::min<std::size_t>(rows.names.size(), kMostShown));
  const Matrix effects(std::ssize(rows.names), std::ssize(names));
  std::vector<std::string> texts(rows.names.size() * names.size());
  std::string listed = Row({"annotation", "component", "test", "effect", "p", "q"}, "th");
  for (std::int64_t r = 0; r < tests.values.rows; ++r) {
    const auto row = static_cast<std::int64_t>(tests.values(r, kAnnotation));
    const std::int64_t k = std::ranges::find(names, tests.row_ids[r]) - names.begin();
    const std::string effect = fmt::format("{:.2f}", tests.values(r, kEffect));
    if (r < kMostShown)
      listed += Row({label(r, kAnnotation), tests.row_ids[r], label(r, kTest), effect,
                     fmt::format("{:.2g}", tests.values(r, kP)),
                     fmt::format("{:.2g}", tests.values(r, kQ))});
    if (row >= effects.rows() || k >= effects.cols()) continue;
    effects.at(row, k) = tests.values(r, kEffect);
    if (tests.values(r, kQ) <= kLevel) texts[row * effects.cols() + k] = effect;
  }
  ChartRows columns;
  for (std::size_t k = 1; k <= names.size(); ++k) columns.names.push_back(fmt::format("C{}", k));
  return "<h2>Associations</h2><p>The correlation of each component with each annotation. It is "
         "written out where q is at most 0.05. "
         "For more than two levels it has no sign.</p>" +
         RenderWarnings(tests.warnings) +
         figures.Add(
             "associations",
             HeatChart(
                 {"associations", rows, columns, effects, {{}, "correlation", -1, 1}, texts})) +
         ScrollingTable(listed);
}

}  // namespace sumcor
