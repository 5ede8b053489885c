#include "worker/matrix/column_stats.h"

namespace sumcor {

void Columns::Resize(std::size_t count) {
  source.resize(count);
  for (std::vector<double>* values : {&means, &scales, &squared_norms}) values->resize(count);
}

void Columns::Add(std::int32_t column, double mean, double variance,
                  const Preprocessing& preprocessing) {
  if (IsConstant(mean, variance)) {
    if (mean != 0) unused.push_back({column, mean});
    return;
  }
  Resize(source.size() + 1);
  Set(size() - 1, column, mean, variance, preprocessing);
}

Columns DescribeColumns(const DenseMatrix& raw, const Preprocessing& preprocessing) {
  const auto rows = static_cast<double>(raw.rows);
  std::vector<double> rough(raw.cols);
  for (std::int64_t r = 0; preprocessing.center && r < raw.rows; ++r) {
    for (std::int64_t c = 0; c < raw.cols; ++c) rough[c] += raw(r, c);
  }
  for (double& mean : rough) mean /= rows;
  std::vector<double> sums(raw.cols);
  std::vector<double> squares(raw.cols);
  for (std::int64_t r = 0; r < raw.rows; ++r) {
    for (std::int64_t c = 0; c < raw.cols; ++c) {
      const double deviation = raw(r, c) - rough[c];
      sums[c] += deviation;
      squares[c] += deviation * deviation;
    }
  }
  Columns columns;
  for (std::int32_t c = 0; c < raw.cols; ++c) {
    const double correction = preprocessing.center ? sums[c] / rows : 0;
    const double mean = rough[c] + correction;
    const double variance = squares[c] / rows - correction * correction;
    columns.Add(c, mean, variance, preprocessing);
  }
  return columns;
}

}  // namespace sumcor
