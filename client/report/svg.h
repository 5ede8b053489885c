// Just enough charts for the report, as inline SVG.
#ifndef SUMCOR_CLIENT_REPORT_SVG_H_
#define SUMCOR_CLIENT_REPORT_SVG_H_

#include <string>
#include <utility>
#include <vector>

namespace sumcor {

// One of ten colours that stay distinct for most colour-blind readers.
std::string CategoryColour(std::size_t index);

struct Series {
  std::string name;
  std::vector<double> x = {};
  std::vector<double> y = {};
  std::string colour = {};  // By default, the next category's.
  bool dashed = false;
};

// On a logarithmic axis, values that are not positive are left out.
std::string LineChart(const std::vector<Series>& lines, const std::string& x_title,
                      const std::string& y_title, bool logarithmic);

// `colours` and `tips` have one entry for each point. One with a NaN is left out.
std::string ScatterChart(const Series& points, const std::string& x_title,
                         const std::string& y_title, const std::vector<std::string>& colours,
                         const std::vector<std::string>& tips);

std::string Legend(const std::vector<std::pair<std::string, std::string>>& names_and_colours);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_SVG_H_
