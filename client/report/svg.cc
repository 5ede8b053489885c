#include "client/report/svg.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "client/report/html.h"

namespace sumcor {
namespace {

constexpr double kWidth = 340;
constexpr double kHeight = 270;
constexpr double kLeft = 56;
constexpr double kBottom = 228;
constexpr double kMargin = 12;

class Axis {
 public:
  Axis(std::vector<double> values, double from, double to, bool whole_steps)
      : from_(from), to_(to) {
    std::erase_if(values, [](double x) { return std::isnan(x); });
    if (!values.empty()) {
      low_ = *std::min_element(values.begin(), values.end());
      high_ = *std::max_element(values.begin(), values.end());
    }
    const double padding =
        std::max({0.04 * (high_ - low_), 1e-3 * std::abs(high_), whole_steps ? 0.5 : 1e-6});
    low_ -= padding;
    high_ += padding;
    const double rough = (high_ - low_) / 5;
    const double power = std::pow(10, std::floor(std::log10(rough)));
    for (const double factor : {10, 5, 2, 1})
      step_ = factor * power >= rough ? factor * power : step_;
    if (whole_steps) step_ = std::max(step_, 1.0);
  }

  double operator()(double value) const {
    return from_ + (value - low_) / (high_ - low_) * (to_ - from_);
  }
  std::vector<double> Ticks() const {
    std::vector<double> ticks;
    for (int i = 0; i < 10; ++i) {
      if (const double tick = (std::ceil(low_ / step_) + i) * step_; tick <= high_)
        ticks.push_back(tick + 0.0);
    }
    return ticks;
  }

 private:
  double low_ = 0;
  double high_ = 1;
  double step_ = 1;
  double from_;
  double to_;
};

std::string Frame(const Axis& x, const Axis& y, const std::string& x_title,
                  const std::string& y_title, bool logarithmic) {
  std::string svg =
      fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{} against {}">)", kWidth,
                  kHeight, Escape(y_title), Escape(x_title));
  for (const double tick : x.Ticks()) {
    svg += fmt::format(
        R"(<path class="grid" d="M{0:.1f} {1}V{2}"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4:.6g}</text>)",
        x(tick), kMargin, kBottom, kBottom + 15, tick);
  }
  for (const double tick : y.Ticks()) {
    svg += fmt::format(
        R"(<path class="grid" d="M{0} {1:.1f}H{2}"/><text x="{3}" y="{4:.1f}" text-anchor="end">{5:.6g}</text>)",
        kLeft, y(tick), kWidth - kMargin, kLeft - 5, y(tick) + 4,
        logarithmic ? std::pow(10, tick) : tick);
  }
  return svg +
         fmt::format(
             R"svg(<text x="{}" y="{}" text-anchor="middle">{}</text><text transform="translate(11 {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
             (kLeft + kWidth) / 2, kHeight - 6, Escape(x_title), kBottom / 2, Escape(y_title));
}

}  // namespace

std::string CategoryColour(std::size_t index) {
  // Okabe and Ito's palette, and three of Paul Tol's.
  constexpr std::array kColours = {"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00",
                                   "#56b4e9", "#332288", "#999933", "#882255", "#000000"};
  return kColours[index % kColours.size()];
}

std::string Legend(const std::vector<std::pair<std::string, std::string>>& names_and_colours) {
  std::string html = R"(<p class="legend">)";
  for (const auto& [name, colour] : names_and_colours)
    html += fmt::format(R"(<span><i style="background:{}"></i>{}</span>)", colour, Escape(name));
  return html + "</p>";
}

std::string LineChart(const std::vector<Series>& lines, const std::string& x_title,
                      const std::string& y_title, bool logarithmic) {
  std::vector<Series> drawn;
  Series all;
  for (const Series& line : lines) {
    Series& kept = drawn.emplace_back(Series{line.name, {}, {}, line.colour, line.dashed});
    for (std::size_t i = 0; i < line.x.size(); ++i) {
      const double y = logarithmic ? std::log10(line.y[i]) : line.y[i];
      if (!std::isfinite(y) || !std::isfinite(line.x[i])) continue;
      for (Series* series : {&kept, &all}) {
        series->x.push_back(line.x[i]);
        series->y.push_back(y);
      }
    }
  }
  if (all.x.empty()) return "";
  const Axis x(all.x, kLeft, kWidth - kMargin, true);
  const Axis y(all.y, kBottom, kMargin, logarithmic);
  std::string svg = "<figure>" + Frame(x, y, x_title, y_title, logarithmic);
  std::vector<std::pair<std::string, std::string>> legend;
  for (const Series& line : drawn) {
    if (line.x.empty()) continue;
    const std::string colour = line.colour.empty() ? CategoryColour(legend.size()) : line.colour;
    if (!line.name.empty()) legend.emplace_back(line.name, colour);
    svg += fmt::format(R"(<polyline stroke="{}"{} points="{:.1f},{:.1f})", colour,
                       line.dashed ? R"( stroke-dasharray="2 4")" : "", x(line.x[0]), y(line.y[0]));
    for (std::size_t i = 0; i < line.x.size(); ++i)
      svg += fmt::format(" {:.1f},{:.1f}", x(line.x[i]), y(line.y[i]));
    svg += R"("/>)";
  }
  return svg + "</svg>" + (lines.size() > 1 ? Legend(legend) : "") + "</figure>";
}

std::string ScatterChart(const Series& points, const std::string& x_title,
                         const std::string& y_title, const std::vector<std::string>& colours,
                         const std::vector<std::string>& tips) {
  const Axis x(points.x, kLeft, kWidth - kMargin, false);
  const Axis y(points.y, kBottom, kMargin, false);
  std::string svg = "<figure>" + Frame(x, y, x_title, y_title, false);
  for (std::size_t i = 0; i < points.x.size(); ++i) {
    if (std::isnan(points.x[i] + points.y[i])) continue;
    svg += fmt::format(
        R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}"><title>{}</title></circle>)",
        x(points.x[i]), y(points.y[i]), points.x.size() > 300 ? 1.8 : 3.5, colours[i],
        Escape(tips[i]));
  }
  return svg + "</svg></figure>";
}

}  // namespace sumcor
