#include "client/report/html.h"

#include <array>
#include <cmath>

#include <fmt/format.h>

#include "core/base/message_text.h"

namespace sumcor {

const char* const kPageStyle = R"(
body{font:15px/1.45 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:1100px;margin:0 auto;padding:12px 20px 60px}
h1{font-size:26px;overflow-wrap:anywhere}h2{font-size:20px;margin-top:36px;border-bottom:1px solid #d8dde4}h3{font-size:16px;margin-bottom:6px}
table{border-collapse:collapse;font-variant-numeric:tabular-nums;margin:8px 0}caption{text-align:left;font-weight:600;padding:2px 8px}
th,td{padding:3px 8px;text-align:right;border-bottom:1px solid #e8ebef;white-space:nowrap}th{font-weight:600;color:#4a5566}
th:first-child,td:first-child{text-align:left;white-space:normal;overflow-wrap:anywhere;min-width:70px}
.scroll{overflow:auto;max-height:560px}.scroll td:first-child{min-width:170px}.charts{display:grid;grid-template-columns:repeat(auto-fill,minmax(310px,1fr));gap:8px 24px;align-items:start}
.charts table{font-size:13px;width:100%}.warning{background:#fff4dc;border-left:4px solid #e69f00;padding:8px 12px;overflow-wrap:anywhere}
figure{margin:0}figure svg{max-width:100%;height:auto}.charts figure svg{width:100%}.grid{stroke:#dde2e8}
.wide{grid-template-columns:repeat(auto-fill,minmax(min(440px,100%),1fr))}
.bar{width:102px;display:block}.map{width:min(600px,55vw);display:block}.interval{stroke:#1c2430;fill:none}
summary{cursor:pointer;font-weight:600;margin:10px 0})";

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

std::string RenderWarnings(const std::vector<std::string>& warnings) {
  std::string html;
  for (const std::string& warning : warnings)
    html += fmt::format(R"(<p class="warning">Warning: {}.</p>)", Escape(warning));
  return html;
}

std::string ScrollingTable(const std::string& rows) {
  return fmt::format(R"(<div class="scroll"><table>{}</table></div>)", rows);
}

}  // namespace sumcor
