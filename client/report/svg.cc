#include "client/report/svg.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <set>

#include <fmt/format.h>

#include "client/report/html.h"
#include "core/base/message_text.h"

namespace sumcor {
namespace {

constexpr double kWidth = 340;
constexpr double kHeight = 270;
constexpr double kLeft = 56;
constexpr double kBottom = 228;
constexpr double kMargin = 12;
constexpr int kRoundKinds = 10;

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
  std::string svg;
  for (const double tick : x.Ticks()) {
    svg += fmt::format(R"(<path stroke="#e4e8ed" d="M{:.1f} {}V{}"/>)", x(tick), kMargin, kBottom) +
           TextAt(x(tick), kBottom + 15, fmt::format("{:.6g}", tick));
  }
  for (const double tick : y.Ticks()) {
    svg += fmt::format(R"(<path stroke="#e4e8ed" d="M{} {:.1f}H{}"/>)", kLeft, y(tick),
                       kWidth - kMargin) +
           TextAt(kLeft - 5, y(tick) + 4,
                  fmt::format("{:.6g}", logarithmic ? std::pow(10, tick) : tick), "end");
  }
  const std::vector<std::string> titles = ShortNames({x_title, y_title}, 38);
  return svg +
         fmt::format(R"(<path stroke="#4a5566" fill="none" d="M{} {}V{}H{}"/>)", kLeft, kMargin,
                     kBottom, kWidth - kMargin) +
         TextAt((kLeft + kWidth) / 2, kHeight - 8, titles[0]) +
         TextAt(13, (kMargin + kBottom) / 2, titles[1], "middle", "", true);
}

std::string Between(const std::array<double, 3>& from, const std::array<double, 3>& to,
                    double share) {
  std::string colour = "#";
  for (std::size_t c = 0; c < from.size(); ++c)
    colour += fmt::format("{:02x}", std::lround(from[c] + share * (to[c] - from[c])));
  return colour;
}

std::vector<std::string> CharactersOf(const std::string& text) {
  std::vector<std::string> characters;
  for (const char c : Printable(text)) {
    if ((c & 0xC0) != 0x80 || characters.empty()) characters.emplace_back();
    characters.back() += c;
  }
  return characters;
}

// The start of a name, and as much as fits from this character on.
std::string CutAround(const std::vector<std::string>& name, std::size_t from, std::size_t longest) {
  const std::size_t head = longest / 2;
  from = std::clamp(from, head, name.size() - (longest - head - 1));
  std::string cut;
  for (std::size_t at = 0; at < head; ++at) cut += name[at];
  if (from > head) cut += "…";
  for (std::size_t at = from; at < from + longest - head - 1; ++at) cut += name[at];
  return from + longest - head - 1 < name.size() ? cut + "…" : cut;
}

// Draws it from `height` down, and adds its own.
std::string DrawLegend(const Legend& legend, double width, double& height) {
  constexpr int kSteps = 24;
  constexpr double kStep = 5;
  std::vector<std::string> names(legend.keys.size());
  std::ranges::transform(legend.keys, names.begin(), [](const auto& key) { return key.first; });
  names = ShortNames(names, 34);
  std::string svg;
  double x = INFINITY;
  for (std::size_t at = 0; at < names.size(); ++at) {
    if (x + 14 + TextWidth(names[at]) > width)
      std::tie(x, height) = std::pair(kMargin, height + 16);
    const std::string& colour = legend.keys[at].second;
    const bool square = at >= kRoundKinds && at < kCategoryColours && colour == CategoryColour(at);
    svg += fmt::format(
               R"(<rect x="{:.1f}" y="{}" width="9" height="9" rx="{}" fill="{}" stroke="{}"/>)", x,
               height - 13, square ? 0 : 5, colour, colour == "none" ? "#4a5566" : "none") +
           TextAt(x + 13, height - 5, names[at], "start");
    x += 26 + TextWidth(names[at]);
  }
  if (legend.title.empty()) return svg;
  const std::string low = fmt::format("{:.3g}", legend.low);
  const std::string title = ShortNames({legend.title})[0];
  height += 20;
  x = 2 * kMargin + TextWidth(title) + TextWidth(low);
  svg += TextAt(kMargin, height - 6, title, "start") + TextAt(x - 4, height - 6, low, "end");
  for (int step = 0; step < kSteps; ++step)
    svg += fmt::format(R"(<rect x="{:.1f}" y="{}" width="{}" height="10" fill="{}"/>)",
                       x + step * kStep, height - 15, kStep + 0.4,
                       legend.colour_at(step / (kSteps - 1.0)));
  return svg +
         TextAt(x + kSteps * kStep + 4, height - 6, fmt::format("{:.3g}", legend.high), "start");
}

// Around 95% of a normal distribution like that of these points. Empty if they are too few.
Series EllipseOf(const Series& points) {
  constexpr int kCorners = 48;
  constexpr double kRadius = 2.448;
  const auto count = static_cast<double>(points.x.size());
  Series ellipse{"", {}, {}, points.colour};
  if (count < 5) return ellipse;
  std::array<double, 2> mean{};
  std::array<double, 3> moments{};
  for (std::size_t i = 0; i < points.x.size(); ++i)
    mean = {mean[0] + points.x[i] / count, mean[1] + points.y[i] / count};
  for (std::size_t i = 0; i < points.x.size(); ++i) {
    const double x = (points.x[i] - mean[0]) / std::sqrt(count - 1);
    const double y = (points.y[i] - mean[1]) / std::sqrt(count - 1);
    moments = {moments[0] + x * x, moments[1] + x * y, moments[2] + y * y};
  }
  const double across = std::sqrt(moments[0]);
  const double shear = across > 0 ? moments[1] / across : 0;
  const double up = std::sqrt(std::max(0.0, moments[2] - shear * shear));
  for (int corner = 0; corner < kCorners; ++corner) {
    const double angle = 2 * std::numbers::pi * corner / kCorners;
    ellipse.x.push_back(mean[0] + kRadius * across * std::cos(angle));
    ellipse.y.push_back(mean[1] + kRadius * (shear * std::cos(angle) + up * std::sin(angle)));
  }
  return ellipse;
}

std::string PointsOf(const Series& line, const Axis& x, const Axis& y) {
  // A line of one point needs it twice to show.
  std::string points = fmt::format("{:.1f},{:.1f}", x(line.x[0]), y(line.y[0]));
  for (std::size_t i = 0; i < line.x.size(); ++i)
    points += fmt::format(" {:.1f},{:.1f}", x(line.x[i]), y(line.y[i]));
  return points;
}

}  // namespace

std::string CategoryColour(std::size_t index) {
  // Okabe and Ito's palette, and three of Paul Tol's. The rest go with another shape.
  constexpr std::array<const char*, kCategoryColours> kColours = {
      "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#332288",
      "#999933", "#882255", "#000000", "#e6194b", "#7fd03a", "#9b4dca", "#8c564b",
      "#17d4c8", "#f032e6", "#e3cf00", "#1b5e20", "#ff9e9e", "#5c7080"};
  return kColours[index % kColours.size()];
}

std::string SignedColour(double depth) {
  return Between({255, 255, 255},
                 depth < 0 ? std::array<double, 3>{200, 80, 0} : std::array<double, 3>{0, 95, 165},
                 std::min(1.0, std::abs(depth)));
}

std::string GradedColour(double share) {
  return share < 0.5 ? Between({50, 30, 120}, {30, 150, 140}, 2 * share)
                     : Between({30, 150, 140}, {240, 200, 20}, 2 * share - 1);
}

double TextWidth(std::string_view text) {
  double width = 0;
  for (const char c : text) {
    if ((c & 0xC0) == 0x80) continue;
    width += std::string_view("iIjl.,:;|' ").find(c) != std::string_view::npos ? 3.5
             : (c & 0xE0) == 0xE0 || c == 'm' || c == 'M' || c == 'W'          ? 11
             : c >= 'A' && c <= 'Z'                                            ? 8
                                                                               : 6.6;
  }
  return width;
}

std::vector<std::string> ShortNames(const std::vector<std::string>& names, std::size_t longest) {
  std::vector<std::vector<std::string>> letters(names.size());
  std::ranges::transform(names, letters.begin(), CharactersOf);
  std::vector<std::string> cut = names;
  std::map<std::string, std::vector<std::size_t>> alike;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (letters[i].size() > longest)
      alike[cut[i] = CutAround(letters[i], SIZE_MAX, longest)].push_back(i);
  }
  std::map<std::string, std::string> taken;
  for (const auto& [text, group] : alike) {
    std::size_t shared = SIZE_MAX;
    for (const std::size_t i : group) {
      if (names[i] != names[group[0]])
        shared = std::min<std::size_t>(
            shared, std::ranges::mismatch(letters[i], letters[group[0]]).in1 - letters[i].begin());
    }
    for (const std::size_t i : group) {
      cut[i] = CutAround(letters[i], shared - 2, longest);
      if (taken.emplace(cut[i], names[i]).first->second != names[i])
        cut[i] += fmt::format(" #{}", i + 1);
    }
  }
  return cut;
}

std::string TextAt(double x, double y, const std::string& text, const char* anchor,
                   const std::string& colour, bool upright) {
  return fmt::format(
      R"(<text {} text-anchor="{}"{}>{}</text>)",
      upright ? fmt::format(R"svg(transform="translate({:.1f} {:.1f}) rotate(-90)")svg", x, y)
              : fmt::format(R"(x="{:.1f}" y="{:.1f}")", x, y),
      anchor, colour.empty() ? "" : fmt::format(R"( fill="{}")", colour), Escape(text));
}

std::string Chart(double width, double height, const std::string& label, const std::string& body,
                  const Legend& legend) {
  const std::string keys = DrawLegend(legend, width, height);
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0:.0f} {1:.0f}" width="{0:.0f}" height="{1:.0f}" font-family="Helvetica,Arial,sans-serif" font-size="11" fill="#333c48" role="img" aria-label="{2}"><rect width="{0:.0f}" height="{1:.0f}" fill="#fff"/>{3}<g class="legend">{4}</g></svg>)",
      width, height, Escape(label), body, keys);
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
  const Axis x(all.x, kLeft, kWidth - kMargin,
               std::ranges::max(all.x) - std::ranges::min(all.x) != 1);
  const Axis y(all.y, kBottom, kMargin, logarithmic);
  std::string svg = Frame(x, y, x_title, y_title, logarithmic);
  Legend legend;
  for (const Series& line : drawn) {
    if (line.x.empty()) continue;
    const std::string colour =
        line.colour.empty() ? CategoryColour(legend.keys.size()) : line.colour;
    if (!line.name.empty()) legend.keys.emplace_back(line.name, colour);
    svg += fmt::format(
        R"(<polyline fill="none" stroke-width="2" stroke-linecap="round" stroke="{}"{} points="{}"/>)",
        colour, line.dashed ? R"( stroke-dasharray="2 4")" : "", PointsOf(line, x, y));
  }
  return Chart(kWidth, kHeight, y_title + " against " + x_title, svg,
               lines.size() > 1 ? legend : Legend());
}

std::string ScatterChart(const Series& points, const std::string& x_title,
                         const std::string& y_title, const std::vector<Mark>& marks,
                         const Legend& legend) {
  std::map<int, Series> ellipses;
  for (std::size_t i = 0; i < marks.size(); ++i) {
    if (marks[i].kind < 0 || marks[i].hollow || std::isnan(points.x[i] + points.y[i])) continue;
    Series& own = ellipses[marks[i].kind];
    own.x.push_back(points.x[i]);
    own.y.push_back(points.y[i]);
    own.colour = marks[i].colour;
  }
  Series all = points;
  for (auto& [kind, ellipse] : ellipses) {
    ellipse = EllipseOf(ellipse);
    all.x.insert(all.x.end(), ellipse.x.begin(), ellipse.x.end());
    all.y.insert(all.y.end(), ellipse.y.begin(), ellipse.y.end());
  }
  const Axis x(all.x, kLeft, kWidth - kMargin, false);
  const Axis y(all.y, kBottom, kMargin, false);
  std::string svg = Frame(x, y, x_title, y_title, false);
  const double radius = marks.size() > 1000 ? 1.2 : marks.size() > 300 ? 1.8 : 2.8;
  for (std::size_t i = 0; i < marks.size(); ++i) {
    if (std::isnan(points.x[i] + points.y[i])) continue;
    const Mark& mark = marks[i];
    const std::string paint = mark.hollow
                                  ? fmt::format(R"(fill="#fff" stroke="{}" stroke-width="{:.1f}")",
                                                mark.colour, radius / 2.2)
                                  : fmt::format(R"(fill="{}" opacity=".8")", mark.colour);
    const double left = x(points.x[i]);
    const double top = y(points.y[i]);
    svg +=
        mark.kind < kRoundKinds
            ? fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" {}><title>{}</title></circle>)",
                          left, top, radius, paint, Escape(mark.tip))
            : fmt::format(
                  R"(<rect x="{0:.1f}" y="{1:.1f}" width="{2}" height="{2}" {3}><title>{4}</title></rect>)",
                  left - radius, top - radius, 2 * radius, paint, Escape(mark.tip));
  }
  for (const auto& [kind, ellipse] : ellipses) {
    if (!ellipse.x.empty())
      svg += fmt::format(R"(<polygon fill="none" stroke="{}" points="{}"/>)", ellipse.colour,
                         PointsOf(ellipse, x, y));
  }
  return Chart(kWidth, kHeight, y_title + " against " + x_title, svg, legend);
}

std::string Figures::Add(const std::string& name, const std::string& chart) {
  constexpr std::size_t kLongest = 80;
  if (chart.empty()) return "";
  std::string plain = name.substr(0, kLongest);
  std::ranges::replace_if(
      plain, [](unsigned char c) { return c > 127 || std::isalnum(c) == 0; }, '-');
  if (std::ranges::count(all_, plain, &std::pair<std::string, std::string>::first) > 0)
    plain += fmt::format("_{}", all_.size());
  all_.emplace_back(plain, chart);
  return "<figure>" + chart + "</figure>";
}

}  // namespace sumcor
