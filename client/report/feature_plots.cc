#include "client/report/feature_plots.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "client/report/html.h"
#include "client/report/svg.h"
#include "core/model/intervals.h"

namespace sumcor {
namespace {

constexpr std::int64_t kMaxListedComponents = 12;
constexpr std::size_t kMaxDrawnViews = 10;

// Rows count in the view's weights.
std::string FeatureName(const ViewModel& view, std::int64_t row) {
  const std::int32_t column = view.columns[row];
  return view.feature_names.empty() ? fmt::format("column {}", column + 1)
                                    : view.feature_names[column];
}

// Cut between characters.
std::string ShortName(const ViewModel& view, std::int64_t row) {
  constexpr std::size_t kLongest = 22;
  std::string name = FeatureName(view, row);
  if (name.size() <= kLongest) return name;
  std::size_t end = kLongest - 1;
  while (end > 0 && (name[end] & 0xC0) == 0x80) --end;
  return name.substr(0, end) + "…";
}

// Of the features that components [first, last) use, those that load on them most.
std::vector<std::int64_t> TopFeatures(const ViewModel& view, std::int64_t first, std::int64_t last,
                                      std::int64_t top) {
  std::vector<std::pair<double, std::int64_t>> ranked;
  for (std::int64_t j = 0; j < view.weights.rows(); ++j) {
    double squares = 0;
    bool used = false;
    for (std::int64_t k = first; k < last; ++k) {
      squares += view.loadings(j, k) * view.loadings(j, k);
      used = used || view.weights(j, k) != 0;
    }
    if (used) ranked.emplace_back(-squares, j);
  }
  std::vector<std::int64_t> rows(std::min(top, std::ssize(ranked)));
  std::partial_sort(ranked.begin(), ranked.begin() + std::ssize(rows), ranked.end());
  for (std::size_t at = 0; at < rows.size(); ++at) rows[at] = ranked[at].second;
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
  for (const std::int64_t j : TopFeatures(view, k, k + 1, top)) {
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

// Components k and k + 1. A name is left to the tooltip where it would cover another.
std::string CorrelationCircle(const ModelData& model, std::int64_t k, int top) {
  constexpr double kRadius = 200;
  constexpr double kLetterWidth = 5.8;
  std::string svg = fmt::format(
      R"svg(<figure><svg viewBox="-270 -215 540 445" role="img" aria-label="correlation circle"><path class="grid" fill="none" d="M-200 0H200M0-200V200M200 0A200 200 0 1 0 200 .1M100 0A100 100 0 1 0 100 .1"/><text y="222" text-anchor="middle">component {}</text><text transform="translate(-258) rotate(-90)" text-anchor="middle">component {}</text>)svg",
      k + 1, k + 2);
  std::vector<std::array<double, 3>> names;  // Left, right and height.
  std::string texts;
  const std::size_t views = std::min(model.views.size(), kMaxDrawnViews);
  std::vector<std::vector<std::int64_t>> drawn(views);
  for (std::size_t i = 0; i < views; ++i) {
    for (const std::int64_t component : {k, k + 1}) {
      for (const std::int64_t j : TopFeatures(model.views[i], component, component + 1, top)) {
        if (std::count(drawn[i].begin(), drawn[i].end(), j) == 0) drawn[i].push_back(j);
      }
    }
  }
  for (std::size_t rank = 0; std::any_of(drawn.begin(), drawn.end(),
                                         [&](const auto& rows) { return rank < rows.size(); });
       ++rank) {
    for (std::size_t i = 0; i < views; ++i) {
      if (rank >= drawn[i].size()) continue;
      const ViewModel& view = model.views[i];
      const std::int64_t j = drawn[i][rank];
      const double x = kRadius * view.loadings(j, k);
      const double y = -kRadius * view.loadings(j, k + 1);
      svg += fmt::format(
          R"(<rect x="{:.1f}" y="{:.1f}" width="6" height="6" rx="3" fill="{}"><title>{}</title></rect>)",
          x - 3, y - 3, CategoryColour(i), Escape(FeatureName(view, j)));
      const std::string name = ShortName(view, j);
      const double width = kLetterWidth * static_cast<double>(name.size());
      const double left = std::clamp(x < 0 ? x - 5 - width : x + 5, -250.0, 270 - width);
      const auto covers = [&](const auto& other) {
        return left < other[1] && other[0] < left + width && std::abs(y - other[2]) < 11;
      };
      if (std::any_of(names.begin(), names.end(), covers)) continue;
      names.push_back({left, left + width, y});
      texts +=
          fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}" style="fill:{}">{}</text>)",
                      x < 0 ? left + width : left, y + 4, x < 0 ? "end" : "start",
                      CategoryColour(i), Escape(name));
    }
  }
  return svg + texts + "</svg></figure>";
}

std::string ViewLegend(const ModelData& model) {
  std::vector<std::pair<std::string, std::string>> legend;
  for (std::size_t i = 0; i < std::min(model.views.size(), kMaxDrawnViews); ++i)
    legend.emplace_back(model.views[i].name, CategoryColour(i));
  return Legend(legend);
}

std::string CorrelationCircles(const ModelData& model, int top) {
  const std::int64_t components = std::min<std::int64_t>(std::ssize(model.summary.correlations), 4);
  if (components < 2) return "";
  std::string html =
      "<h2>Correlation circle</h2><p>The loadings of each view's top features. Features that lie "
      "together near the rim rise and fall together. The rings are at 0.5 and 1.</p>" +
      ViewLegend(model) + R"(<div class="charts wide">)";
  for (std::int64_t first = 0; first < components; first += 2)
    html += CorrelationCircle(model, std::min(first, components - 2), top);
  return html + "</div>";
}

struct MappedFeature {
  std::size_t view;
  std::int64_t row;
  std::int64_t component;  // On which it loads most.
  double loading;
};

// Each of the first components brings its top features from each view.
std::vector<MappedFeature> FeaturesToMap(const ModelData& model, int top) {
  constexpr std::int64_t kMostFeatures = 54;
  const std::int64_t components = std::min<std::int64_t>(std::ssize(model.summary.correlations), 3);
  const std::size_t views = std::min(model.views.size(), kMaxDrawnViews);
  const std::int64_t each =
      std::min<std::int64_t>(top, kMostFeatures / (components * static_cast<std::int64_t>(views)));
  std::vector<MappedFeature> features;
  for (std::size_t i = 0; i < views; ++i) {
    const ViewModel& view = model.views[i];
    std::vector<std::int64_t> rows;
    for (std::int64_t k = 0; k < components; ++k) {
      for (const std::int64_t j : TopFeatures(view, k, k + 1, each)) rows.push_back(j);
    }
    std::sort(rows.begin(), rows.end());
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    for (const std::int64_t j : rows) {
      std::int64_t best = 0;
      for (std::int64_t k = 1; k < components; ++k)
        best = std::abs(view.loadings(j, k)) > std::abs(view.loadings(j, best)) ? k : best;
      features.push_back({i, j, best, view.loadings(j, best)});
    }
  }
  std::stable_sort(
      features.begin(), features.end(), [](const MappedFeature& a, const MappedFeature& b) {
        return std::pair(a.component, a.loading < 0) < std::pair(b.component, b.loading < 0);
      });
  return features;
}

// The correlation of two features' parts in their views' scores.
double SharedCorrelation(const ModelData& model, const MappedFeature& a, const MappedFeature& b) {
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

std::string HeatMap(const ModelData& model, int top) {
  constexpr std::size_t kCell = 12;
  constexpr std::size_t kNames = 170;
  const std::vector<MappedFeature> features = FeaturesToMap(model, top);
  const std::size_t size = kNames + kCell * features.size();
  std::string svg = fmt::format(
      R"(<svg viewBox="0 0 {0} {0}" style="max-width:{0}px" role="img" aria-label="heat map">)",
      size);
  for (std::size_t r = 0; r < features.size(); ++r) {
    const ViewModel& view = model.views[features[r].view];
    svg += fmt::format(
        R"svg(<text x="{0}" y="{1}" text-anchor="end" style="fill:{2}">{3}</text><text transform="translate({1} {0}) rotate(-90)" style="fill:{2}">{3}</text>)svg",
        kNames - 4, kNames + kCell * r + 10, CategoryColour(features[r].view),
        Escape(ShortName(view, features[r].row)));
    for (std::size_t c = 0; c < features.size(); ++c) {
      const double value = SharedCorrelation(model, features[r], features[c]);
      svg += fmt::format(
          R"(<rect x="{0}" y="{1}" width="{2}" height="{2}" fill="{3}" opacity="{4:.2f}"><title>{5:+.2f}</title></rect>)",
          kNames + kCell * c, kNames + kCell * r, kCell, value < 0 ? "#d55e00" : "#0072b2",
          std::abs(value), value);
    }
  }
  return "<h2>Top features across views</h2><p>The correlation of each two features, as far as the "
         "components carry it: blue is positive, and orange negative. Features are grouped by the "
         "component on which they load most.</p>" +
         ViewLegend(model) + svg + "</svg>";
}

}  // namespace

std::string RenderFeatures(const ModelData& model, int top) {
  return CorrelationCircles(model, top) + FeatureTables(model, top) + HeatMap(model, top);
}

}  // namespace sumcor
