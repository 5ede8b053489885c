#include "client/report/score_plots.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "client/report/html.h"
#include "client/report/svg.h"
#include "io/table/cells.h"

namespace sumcor {
namespace {

constexpr std::size_t kMaxCategories = 10;
constexpr const char* kGrey = "#bbbbbb";

struct Colouring {
  std::vector<std::string> colours;
  std::vector<std::pair<std::string, std::string>> legend;
};

// From blue to orange.
std::string Shade(double share) {
  return fmt::format("rgb({:.0f},{:.0f},{:.0f})", 230 * share, 114 + 45 * share, 178 * (1 - share));
}

Colouring ColourBy(const std::vector<std::string>& labels) {
  std::map<std::string, std::int64_t> counts;
  std::vector<double> numbers;
  for (const std::string& label : labels) {
    if (!IsMissing(label) && ++counts[label] == 1 && IsNumber(label))
      numbers.push_back(ParseCell(label, '.').value_or(NAN));
  }
  Colouring colouring;
  std::map<std::string, std::string> colours;
  const auto finite = [](double x) { return std::isfinite(x); };
  if (counts.size() > kMaxCategories && numbers.size() == counts.size() &&
      std::all_of(numbers.begin(), numbers.end(), finite)) {
    const auto [low, high] = std::minmax_element(numbers.begin(), numbers.end());
    for (const auto& [label, count] : counts)
      colours[label] = Shade((*ParseCell(label, '.') - *low) / (*high - *low + 1e-300));
    for (const double share : {0.0, 0.5, 1.0})
      colouring.legend.emplace_back(fmt::format("{:.4g}", *low + share * (*high - *low)),
                                    Shade(share));
  } else {
    std::vector<std::pair<std::string, std::int64_t>> common(counts.begin(), counts.end());
    std::stable_sort(common.begin(), common.end(),
                     [](const auto& a, const auto& b) { return a.second > b.second; });
    common.resize(std::min(common.size(), kMaxCategories));
    for (const auto& [label, count] : common)
      colouring.legend.emplace_back(label,
                                    colours[label] = CategoryColour(colouring.legend.size()));
  }
  for (const std::string& label : labels)
    colouring.colours.push_back(colours.contains(label) ? colours[label] : kGrey);
  if (std::count(colouring.colours.begin(), colouring.colours.end(), kGrey) > 0)
    colouring.legend.emplace_back("other or none", kGrey);
  return colouring;
}

}  // namespace

std::string RenderScores(const ModelData& model, const Labels& labels) {
  constexpr std::size_t kMaxViews = 6;
  const ScoreSample& sample = model.diagnostics.sample;
  const std::int64_t count = std::ssize(sample.rows);
  if (count == 0) return "";
  const std::int64_t components = sample.scores[0].cols();
  const Colouring colouring = labels.values.empty()
                                  ? Colouring{std::vector(count, CategoryColour(0)), {}}
                                  : ColourBy(labels.values);
  std::vector<std::string> tips;
  for (std::int64_t s = 0; s < count; ++s) {
    tips.push_back(sample.ids.empty() ? fmt::format("row {}", sample.rows[s] + 1) : sample.ids[s]);
    if (!labels.values.empty()) tips.back() += ": " + labels.values[s];
  }
  // The mean over the views that have the sample, and for which `use` holds.
  const auto scores = [&](std::int64_t k, auto use) {
    std::vector<double> mean(count);
    for (std::int64_t s = 0; s < count; ++s) {
      double used = 0;
      for (std::size_t i = 0; i < sample.scores.size(); ++i) {
        if (use(i) && !std::isnan(sample.scores[i](s, k)))
          mean[s] += (sample.scores[i](s, k) - mean[s]) / ++used;
      }
      if (used == 0) mean[s] = NAN;
    }
    return mean;
  };

  std::string html = "<h2>Scores</h2><p>Each point is a training sample";
  if (count < model.summary.rows)
    html += fmt::format(", of {} taken evenly from {}", count, model.summary.rows);
  html += labels.values.empty()
              ? ".</p>"
              : fmt::format(
                    ", coloured by {}{}.</p>{}", Escape(labels.title),
                    labels.by_position ? ". The labels were matched by position, not by ID" : "",
                    Legend(colouring.legend));
  const auto all = [](std::size_t) { return true; };
  if (components > 1) html += "<h3>The mean over views</h3><div class=\"charts\">";
  for (std::int64_t first = 0; components > 1 && first < components; first += 2) {
    const std::int64_t k = std::min(first, components - 2);
    html +=
        ScatterChart({"", scores(k, all), scores(k + 1, all)}, fmt::format("component {}", k + 1),
                     fmt::format("component {}", k + 2), colouring.colours, tips);
  }
  if (components > 1) html += "</div>";
  html += "<h3>Component 1 in each view</h3><div class=\"charts\">";
  const bool two = model.views.size() == 2;
  for (std::size_t view = 0; view < (two ? 1 : std::min(model.views.size(), kMaxViews)); ++view) {
    html +=
        ScatterChart({"", scores(0, [&](std::size_t i) { return i == view; }),
                      scores(0, [&](std::size_t i) { return i != view; })},
                     model.views[view].name, two ? model.views[1].name : "mean of the other views",
                     colouring.colours, tips);
  }
  return html + "</div>";
}

}  // namespace sumcor
