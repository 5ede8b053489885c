// Just enough charts for the report. Each is an SVG element with its own legend.

#ifndef SUMCOR_CLIENT_REPORT_SVG_H_
#define SUMCOR_CLIENT_REPORT_SVG_H_

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace sumcor {

// The first ten stay distinct for most colour-blind readers.
inline constexpr std::size_t kCategoryColours = 20;
std::string CategoryColour(std::size_t index);
// From orange at −1, through white, to blue at 1.
std::string SignedColour(double depth);
// From blue at 0 to yellow at 1.
std::string GradedColour(double share);

// About, in the charts' type.
double TextWidth(std::string_view text);
// Cut between characters, so that they still differ.
std::vector<std::string> ShortNames(const std::vector<std::string>& names,
                                    std::size_t longest = 24);

// What a chart's colours mean.
struct Legend {
  std::vector<std::pair<std::string, std::string>> keys =
      {};  // Names and colours. "none" is a hollow mark.
  // A scale of colours, unless its title is empty.
  std::string title = {};
  double low = 0;
  double high = 0;
  std::string (*colour_at)(double share) = nullptr;
};

// The legend goes below the body.
std::string Chart(double width, double height, const std::string& label, const std::string& body,
                  const Legend& legend = {});
std::string TextAt(double x, double y, const std::string& text, const char* anchor = "middle",
                   const std::string& colour = "", bool upright = false);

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

struct Mark {
  std::string colour;
  std::string tip = {};
  int kind = -1;  // Those of one kind get an ellipse, and from the eleventh kind on, squares.
  bool hollow = false;
};

// A mark for each point. One with a NaN is left out.
std::string ScatterChart(const Series& points, const std::string& x_title,
                         const std::string& y_title, const std::vector<Mark>& marks,
                         const Legend& legend);

// A page's charts, by the names of their files.
class Figures {
 public:
  // Gives the chart as a part of the page.
  std::string Add(const std::string& name, const std::string& chart);
  const std::vector<std::pair<std::string, std::string>>& all() const { return all_; }

 private:
  std::vector<std::pair<std::string, std::string>> all_;
};

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_SVG_H_
