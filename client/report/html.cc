#include "client/report/html.h"

#include <array>
#include <cmath>

#include <fmt/core.h>

#include "core/base/message_text.h"

namespace sumcor {

std::string Escape(std::string_view text) {
  std::string escaped;
  for (const char c : Printable(text)) {
    const std::size_t special = std::string_view("&<>\"'").find(c);
    escaped += special == std::string_view::npos
                   ? std::string(1, c)
                   : std::array{"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"}[special];
  }
  return escaped;
}

std::string Row(const std::vector<std::string>& cells, const char* tag) {
  std::string html = "<tr>";
  for (const std::string& cell : cells) html += fmt::format("<{0}>{1}</{0}>", tag, Escape(cell));
  return html + "</tr>\n";
}

std::string NumberedHeader(const std::string& title, std::size_t count) {
  std::vector<std::string> header = {title};
  for (std::size_t k = 0; k < count; ++k) header.push_back(std::to_string(k + 1));
  return Row(header, "th");
}

std::string ShadedCell(const std::string& text, double depth) {
  return fmt::format(R"html(<td style="background:rgba({},{:.2f})">{}</td>)html",
                     depth < 0 ? "213,94,0" : "0,114,178", 0.45 * std::abs(depth), Escape(text));
}

std::string ShadedRow(const std::string& name, std::span<const double> values) {
  std::string html = fmt::format("<tr><td>{}</td>", Escape(name));
  for (const double value : values)
    html += ShadedCell(fmt::format("{:.3f}", value), value * std::abs(value));
  return html + "</tr>\n";
}

std::string ScrollingTable(const std::string& rows) {
  return fmt::format(R"(<div class="scroll"><table>{}</table></div>)", rows);
}

}  // namespace sumcor
