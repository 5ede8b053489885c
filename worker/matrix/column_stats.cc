#include "worker/matrix/column_stats.h"

#include <algorithm>
#include <array>

#include "core/linalg/blocking.h"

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

Columns DescribeColumns(ThreadPool& pool, const DenseMatrix& raw,
                        const Preprocessing& preprocessing) {
  constexpr std::int64_t kStripe =
      128;  // Of a wide view, it stays in the cache for the second pass.

  const auto rows = static_cast<double>(raw.rows);
  std::vector<double> rough(raw.cols);
  std::vector<double> sums(raw.cols);
  std::vector<double> squares(raw.cols);
  pool.For(DivideUp(raw.cols, kStripe), [&](std::int64_t stripe) {
    const std::int64_t first = stripe * kStripe;
    const std::int64_t count = std::min(kStripe, raw.cols - first);
    std::array<double, kStripe> means{};
    std::array<double, kStripe> rests{};
    std::array<double, kStripe> spreads{};
    for (std::int64_t r = 0; preprocessing.center && r < raw.rows; ++r) {
      const double* row = raw.values.data() + r * raw.cols + first;
      PrefetchRun(row, 4 * raw.cols, count);
      for (std::int64_t c = 0; c < count; ++c) means[c] += row[c];
    }
    for (double& mean : means) mean /= rows;
    for (std::int64_t r = 0; r < raw.rows; ++r) {
      const double* row = raw.values.data() + r * raw.cols + first;
      for (std::int64_t c = 0; c < count; ++c) {
        const double deviation = row[c] - means[c];
        rests[c] += deviation;
        spreads[c] += deviation * deviation;
      }
    }
    std::copy_n(means.begin(), count, &rough[first]);
    std::copy_n(rests.begin(), count, &sums[first]);
    std::copy_n(spreads.begin(), count, &squares[first]);
  });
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
