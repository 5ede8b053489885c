// Charts with a named row for each feature, view or annotation.

#ifndef SUMCOR_CLIENT_REPORT_HEAT_CHART_H_
#define SUMCOR_CLIENT_REPORT_HEAT_CHART_H_

#include <string>
#include <vector>

#include "client/report/svg.h"
#include "core/linalg/matrix.h"

namespace sumcor {

struct ChartRows {
  std::vector<std::string> names;
  std::vector<std::string> colours = {};  // Empty, or one for each name.
};

struct HeatCells {
  std::string label;
  ChartRows rows;
  ChartRows columns;  // Without names, they are narrow, and any colours make a strip above them.
  MatrixView values;  // NaN is grey.
  Legend legend;      // Its `high` is the value of the deepest colour; `low` is 0 or minus that.
  std::vector<std::string> texts = {};  // Empty, or one for each cell.
};
std::string HeatChart(HeatCells cells);

// Of values from −1 to 1.
std::string BarChart(const ChartRows& rows, const std::vector<double>& values,
                     const std::string& title, const Legend& legend);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_HEAT_CHART_H_
