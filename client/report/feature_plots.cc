#include "client/report/feature_plots.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "client/report/heat_chart.h"
#include "client/report/html.h"
#include "client/report/svg.h"
#include "client/top_features.h"
#include "core/model/intervals.h"

namespace sumcor {
namespace {

constexpr std::int64_t kMaxListedComponents = 12;
constexpr std::size_t kMaxDrawnViews = 10;

std::vector<int> DrawnViews(const ModelData& model) {
  std::vector<int> views = model.MeasuredViews();
  views.resize(std::min(views.size(), kMaxDrawnViews));
  return views;
}

Legend ViewLegend(const ModelData& model) {
  Legend legend;
  for (const int view : DrawnViews(model))
    legend.keys.emplace_back(model.views[view].name, CategoryColour(view));
  return legend;
}

ChartRows NamesOfFeatures(const ModelData& model, const std::vector<TopFeature>& features) {
  ChartRows rows;
  for (const TopFeature& feature : features) {
    rows.names.push_back(FeatureName(model.views[feature.view], feature.row));
    rows.colours.push_back(CategoryColour(feature.view));
  }
  return rows;
}

std::string LoadingBar(const ViewModel& view, std::int64_t j, std::int64_t k) {
  const double loading = std::clamp(view.loadings(j, k), -1.0, 1.0);
  std::string svg = fmt::format(
      R"(<svg class="bar" viewBox="-51 0 102 14" role="img"><path class="grid" d="M0 0V14"/><rect x="{:.1f}" y="2" width="{:.1f}" height="10" fill="{}"/>)",
      50 * std::min(loading, 0.0), 50 * std::abs(loading), loading < 0 ? "#eaa572" : "#7fb8d8");
  if (!view.margins.empty()) {
    const auto [low, high] = IntervalAround(loading, view.margins(j, k));
    svg += fmt::format(
        R"(<path class="interval" d="M{0:.1f} 4v6m0-3H{1:.1f}m0-3v6"/><title>{2:+.2f} to {3:+.2f}</title>)",
        50 * low, 50 * high, low, high);
  }
  return svg + "</svg>";
}

std::string FeatureTable(const ViewModel& view, std::int64_t k, int top, bool selects) {
  std::vector<std::string> header = {"feature", "loading", "", "weight"};
  if (selects) header.emplace_back("selected");
  std::string html =
      fmt::format("<table><caption>{}</caption>", Escape(view.name)) + Row(header, "th");
  for (const std::int64_t j : TopRows(view, k, top)) {
    html += fmt::format("<tr><td>{}</td><td>{:+.2f}</td><td>{}</td><td>{:+.3g}</td>",
                        Escape(FeatureName(view, j)), view.loadings(j, k), LoadingBar(view, j, k),
                        view.weights(j, k));
    if (selects) html += fmt::format("<td>{:.0f}%</td>", 100 * view.selection(j, k));
    html += "</tr>\n";
  }
  return html + "</table>";
}

// Under a ridge alone, every resample keeps every feature.
bool ShowsSelection(const ModelData& model, std::size_t view) {
  const std::string& penalty = model.summary.views[view].penalty;
  const bool plain =
      penalty == "none" || (penalty.starts_with("ridge") && penalty.find('+') == std::string::npos);
  return !plain && !model.views[view].selection.empty();
}

std::string FeatureTables(const ModelData& model, int top) {
  const std::int64_t components = std::ssize(model.summary.correlations);
  bool selects = false;
  for (std::size_t i = 0; i < model.views.size(); ++i)
    selects = selects || ShowsSelection(model, i);
  std::string html =
      "<h2>Top features</h2><p>Of the features with a nonzero weight, those with the largest "
      "loading: the correlation between the feature and its own view's score. Weights are in the "
      "file's units.";
  if (!model.views[0].margins.empty())
    html += fmt::format(" Whiskers are 95% intervals from {} bootstrap resamples.",
                        model.summary.bootstrap_resamples);
  if (selects) html += " “Selected” is the share of resamples in which the weight was nonzero.";
  if (components > kMaxListedComponents)
    html += " <code>sumcor export</code> has the later components.";
  html += "</p>";
  for (std::int64_t k = 0; k < std::min(components, kMaxListedComponents); ++k) {
    html += fmt::format(R"(<details{}><summary>Component {}</summary><div class="charts wide">)",
                        k < 3 ? " open" : "", k + 1);
    for (std::size_t i = 0; i < model.views.size(); ++i)
      html += FeatureTable(model.views[i], k, top, ShowsSelection(model, i));
    html += "</div></details>";
  }
  return html;
}

// Components k and k + 1. A name is left to the tooltip where it would cover a point or another
// name.
std::string CorrelationCircle(const ModelData& model, std::int64_t k, int top) {
  constexpr double kRadius = 200;
  constexpr double kCentreX = 300;
  constexpr double kCentreY = 215;
  std::vector<TopFeature> features;
  for (const int i : DrawnViews(model)) {
    const ViewModel& view = model.views[i];
    std::set<std::int64_t> rows;
    for (const std::int64_t component : {k, k + 1})
      std::ranges::copy(TopRows(view, component, top), std::inserter(rows, rows.end()));
    for (const std::int64_t j : rows)
      features.push_back({i, j, k, std::hypot(view.loadings(j, k), view.loadings(j, k + 1))});
  }
  std::ranges::stable_sort(features, std::greater(), &TopFeature::loading);
  const ChartRows rows = NamesOfFeatures(model, features);
  const std::vector<std::string> names = ShortNames(rows.names, 20);
  std::string svg =
      R"(<path stroke="#d0d6de" fill="none" d="M100 215H500M300 15V415M500 215A200 200 0 1 0 500 215.1M400 215A100 100 0 1 0 400 215.1"/>)" +
      TextAt(kCentreX, 440, fmt::format("loading on component {}", k + 1)) +
      TextAt(13, kCentreY, fmt::format("loading on component {}", k + 2), "middle", "", true) +
      TextAt(403, 227, "0.5", "start", "#8a94a3") + TextAt(503, 227, "1", "start", "#8a94a3");
  std::vector<std::array<double, 3>> taken;  // Left, right and height.
  for (std::size_t f = 0; f < features.size(); ++f) {
    const ViewModel& view = model.views[features[f].view];
    const double x = kCentreX + kRadius * view.loadings(features[f].row, k);
    const double y = kCentreY - kRadius * view.loadings(features[f].row, k + 1);
    taken.push_back({x - 3, x + 3, y});
    svg += fmt::format(
        R"(<rect x="{:.1f}" y="{:.1f}" width="6" height="6" rx="3" fill="{}"><title>{}</title></rect>)",
        x - 3, y - 3, rows.colours[f], Escape(rows.names[f]));
  }
  taken.insert(taken.end(), {{400, 420, 223}, {500, 512, 223}});
  for (std::size_t f = 0; f < features.size(); ++f) {
    const double x = taken[f][0] + 3;
    const double y = taken[f][2];
    const double width = TextWidth(names[f]);
    // Ever further from the point, and outward first.
    constexpr int kPlaces = 56;
    for (int place = 0; place < kPlaces; ++place) {
      const bool right = (place % 2 == 0) == (x >= kCentreX);
      const double gap = 5 + 18 * std::array{0, 1, 2, 3}[place / 14];
      const double row = y + 12 * std::array{0, -1, 1, -2, 2, -3, 3}[place / 2 % 7];
      const double left = right ? x + gap : x - gap - width;
      const auto covers = [&](const auto& other) {
        return left < other[1] && other[0] < left + width &&
               std::abs(row - other[2]) < (other[1] - other[0] > 6.5 ? 12 : 8);
      };
      if (left < 20 || left + width > 2 * kCentreX || row < 8 || row > 422 ||
          std::ranges::any_of(taken, covers))
        continue;
      taken.push_back({left, left + std::max(width, 7.0), row});
      if (place > 1)
        svg +=
            fmt::format(R"(<path stroke="{}" stroke-width=".4" d="M{:.1f} {:.1f}L{:.1f} {:.1f}"/>)",
                        rows.colours[f], x, y, right ? left : left + width, row);
      svg += TextAt(right ? left : left + width, row + 4, names[f], right ? "start" : "end",
                    rows.colours[f]);
      break;
    }
  }
  return Chart(2 * kCentreX, 448, "correlation circle", svg, ViewLegend(model));
}

std::string CorrelationCircles(const ModelData& model, int top, Figures& figures) {
  const std::int64_t components = std::min<std::int64_t>(std::ssize(model.summary.correlations), 4);
  if (components < 2) return "";
  std::string html =
      "<h2>Correlation circle</h2><p>The loadings of each view's top features. Features that lie "
      R"(together near the rim rise and fall together.</p><div class="charts wide">)";
  for (std::int64_t first = 0; first < components; first += 2) {
    const std::int64_t k = std::min(first, components - 2);
    html += figures.Add(fmt::format("correlation-circle-{}-{}", k + 1, k + 2),
                        CorrelationCircle(model, k, top));
  }
  return html + "</div>";
}

// The page has these as tables, so they are only for the files.
void AddLoadingCharts(const ModelData& model, int top, Figures& figures) {
  for (std::int64_t k = 0;
       k < std::min(std::ssize(model.summary.correlations), kMaxListedComponents); ++k) {
    std::vector<TopFeature> features;
    std::vector<double> loadings;
    for (const int i : DrawnViews(model)) {
      for (const std::int64_t j : TopRows(model.views[i], k, top))
        features.push_back({i, j, k, loadings.emplace_back(model.views[i].loadings(j, k))});
    }
    figures.Add(fmt::format("loadings-{}", k + 1),
                BarChart(NamesOfFeatures(model, features), loadings,
                         fmt::format("loading on component {}", k + 1), ViewLegend(model)));
  }
}

// The correlation of two features' parts in their views' scores.
double SharedCorrelation(const ModelData& model, const TopFeature& a, const TopFeature& b) {
  const Matrix& covariance = model.diagnostics.score_covariance;
  const auto views = std::ssize(model.views);
  const auto components = std::ssize(model.summary.correlations);
  const auto first = static_cast<std::int64_t>(a.view);
  const auto second = static_cast<std::int64_t>(b.view);
  const auto [low, high] = std::minmax(first, second);
  const std::int64_t pair = low * (2 * views - low - 1) / 2 + high - low - 1;
  double sum = 0;
  for (std::int64_t k = 0; k < components; ++k) {
    const double loading = model.views[a.view].loadings(a.row, k);
    const MatrixView other = model.views[b.view].loadings;
    if (covariance.empty()) {
      sum += loading * other(b.row, k) *
             (low == high ? 1 : model.diagnostics.pair_correlations(pair, k));
      continue;
    }
    for (std::int64_t l = 0; l < components; ++l)
      sum +=
          loading * covariance(first * components + k, second * components + l) * other(b.row, l);
  }
  return sum;
}

std::string HeatMap(const ModelData& model, int top, Figures& figures) {
  const std::vector<int> views = DrawnViews(model);
  const std::vector<TopFeature> features =
      LeadingFeatures(model, views, FeaturesToMap(model, views.size(), top));
  const Matrix values(std::ssize(features), std::ssize(features));
  for (std::int64_t r = 0; r < values.rows(); ++r) {
    for (std::int64_t c = 0; c < values.cols(); ++c)
      values.at(r, c) = SharedCorrelation(model, features[r], features[c]);
  }
  const ChartRows names = NamesOfFeatures(model, features);
  return "<h2>Top features across views</h2><p>The correlation of each two features, as far as the "
         "components carry it. Features are grouped by the component on which they load most.</p>" +
         figures.Add("features-by-features",
                     HeatChart({"heat map",
                                names,
                                names,
                                values,
                                {ViewLegend(model).keys, "correlation", -1, 1}}));
}

}  // namespace

int FeaturesToMap(const ModelData& model, std::size_t views, int top) {
  constexpr std::size_t kMostFeatures = 54;
  const std::size_t components = std::min<std::size_t>(model.summary.correlations.size(), 3);
  return std::clamp(static_cast<int>(kMostFeatures / (components * views)), 1, top);
}

std::string RenderFeatures(const ModelData& model, int top, Figures& figures) {
  AddLoadingCharts(model, top, figures);
  const std::string circles = CorrelationCircles(model, top, figures);
  return circles + FeatureTables(model, top) + HeatMap(model, top, figures);
}

}  // namespace sumcor
