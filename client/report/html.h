// Text and tables for the report. Whatever takes plain text here escapes it.
#ifndef SUMCOR_CLIENT_REPORT_HTML_H_
#define SUMCOR_CLIENT_REPORT_HTML_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace sumcor {

// For every page.
extern const char* const kPageStyle;

// For element content and quoted attributes. All of users' text goes through this.
std::string Escape(std::string_view text);

std::string Row(const std::vector<std::string>& cells, const char* tag = "td");
// `title`, then 1 to `count`.
std::string NumberedHeader(const std::string& title, std::size_t count);
// `depth` is from −1, deep orange, through white to 1, deep blue.
std::string ShadedCell(const std::string& text, double depth);
// A row of correlations, shaded by their size.
std::string ShadedRow(const std::string& name, std::span<const double> values);
std::string RenderWarnings(const std::vector<std::string>& warnings);

// `rows` are HTML.
std::string ScrollingTable(const std::string& rows);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_HTML_H_
