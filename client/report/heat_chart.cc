#include "client/report/heat_chart.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace sumcor {
namespace {

// Cuts the names, and gives the room that they need.
double FitNames(ChartRows& rows) {
  rows.names = ShortNames(rows.names, 30);
  rows.colours.resize(std::max(rows.colours.size(), rows.names.size()));
  double widest = 0;
  for (const std::string& name : rows.names) widest = std::max(widest, TextWidth(name));
  return widest + 12;
}

std::string Box(double x, double y, double width, double height, const std::string& colour,
                const std::string& tip = "") {
  return fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"{})", x,
                     y, width, height, colour,
                     tip.empty() ? "/>" : "><title>" + tip + "</title></rect>");
}

}  // namespace

std::string HeatChart(HeatCells cells) {
  constexpr double kStripWidth = 700;
  constexpr double kNarrowest = 340;
  const MatrixView values = cells.values;
  const bool written = !cells.texts.empty();
  const bool named = !cells.columns.names.empty();
  const double height = written ? 20 : 12;
  const double width = written ? 40
                       : named ? 12
                               : std::min(12.0, kStripWidth / static_cast<double>(values.cols()));
  const double left = FitNames(cells.rows);
  const double names = FitNames(cells.columns);
  const double top = named && !written ? names : 20;
  std::string svg;
  for (std::int64_t at = 0; at < std::max(values.rows(), values.cols()); ++at) {
    const double x = left + width * static_cast<double>(at);
    if (at < values.rows())
      svg += TextAt(left - 4, top + height * (static_cast<double>(at) + 0.5) + 4,
                    cells.rows.names[at], "end", cells.rows.colours[at]);
    if (at >= std::ssize(cells.columns.colours)) continue;
    svg += named ? TextAt(x + width / 2 + (written ? 0 : 4), top - 5, cells.columns.names[at],
                          written ? "middle" : "start", cells.columns.colours[at], !written)
                 : Box(x, 6, width + 0.1, 10, cells.columns.colours[at]);
  }
  svg += R"(<g shape-rendering="crispEdges">)";
  for (std::int64_t r = 0; r < values.rows(); ++r) {
    for (std::int64_t c = 0; c < values.cols(); ++c) {
      const double x = left + width * static_cast<double>(c);
      const double y = top + height * static_cast<double>(r);
      const double depth = values(r, c) / cells.legend.high;
      svg += Box(x, y, width + 0.1, height, std::isnan(depth) ? "#cccccc" : SignedColour(-depth),
                 named && !written ? fmt::format("{:+.2f}", values(r, c)) : "");
      if (written)
        svg += TextAt(x + width / 2, y + 14, cells.texts[r * values.cols() + c], "middle",
                      std::abs(depth) > 0.6 ? "#fff" : "");
    }
  }
  cells.legend.colour_at = cells.legend.low < 0
                               ? +[](double share) { return SignedColour(1 - 2 * share); }
                               : +[](double share) { return SignedColour(-share); };
  return Chart(std::max(kNarrowest, left + width * static_cast<double>(values.cols()) + 8),
               top + height * static_cast<double>(values.rows()) + 6, cells.label, svg + "</g>",
               cells.legend);
}

std::string BarChart(const ChartRows& rows, const std::vector<double>& values,
                     const std::string& title, const Legend& legend) {
  constexpr double kHalf = 120;
  constexpr double kRow = 13;
  ChartRows cut = rows;
  const double left = FitNames(cut);
  const double bottom = 6 + kRow * static_cast<double>(values.size());
  std::string svg;
  for (const double tick : {-1.0, -0.5, 0.0, 0.5, 1.0})
    svg += Box(left + kHalf * (1 + tick) - 0.5, 4, 1, bottom - 2, "#dde2e8") +
           TextAt(left + kHalf * (1 + tick), bottom + 14, fmt::format("{:g}", tick));
  for (std::size_t r = 0; r < values.size(); ++r) {
    const double y = 6 + kRow * static_cast<double>(r);
    svg += TextAt(left - 4, y + 9, cut.names[r], "end") +
           Box(left + kHalf * (1 + std::min(0.0, values[r])), y, kHalf * std::abs(values[r]),
               kRow - 3, cut.colours[r]);
  }
  return Chart(left + 2 * kHalf + 12, bottom + 36, title,
               svg + TextAt(left + kHalf, bottom + 29, title), legend);
}

}  // namespace sumcor
