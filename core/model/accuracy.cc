#include "core/model/accuracy.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/model/feature_map.h"
#include "sumcor/summary.h"

namespace sumcor {
namespace {

Confusion Confuse(const FileColumn& column, const MatrixView& actual, const MatrixView& predicted) {
  const std::size_t levels = column.levels.size();
  Confusion confusion{column.name, column.levels,
                      std::vector(levels, std::vector<std::int64_t>(levels))};
  for (std::int64_t r = 0; r < actual.rows(); ++r) {
    const std::int64_t truth = LevelIn(actual.row<double>(r), column);
    const std::int64_t guess = LevelIn(predicted.row<double>(r), column);
    if (truth >= 0 && guess >= 0) ++confusion.counts[truth][guess];
  }
  double occurring = 0;
  for (std::size_t level = 0; level < levels; ++level) {
    const std::vector<std::int64_t>& row = confusion.counts[level];
    const std::int64_t total = std::accumulate(row.begin(), row.end(), std::int64_t{0});
    if (total == 0) continue;
    confusion.errors += total - row[level];
    const double share = static_cast<double>(total - row[level]) / static_cast<double>(total);
    confusion.balanced_error += (share - confusion.balanced_error) / ++occurring;
  }
  return confusion;
}

}  // namespace

std::int64_t LevelIn(const double* row, const FileColumn& column) {
  const double* first = row + column.first_feature;
  const double* found = std::find(first, first + column.levels.size(), 1.0);
  return found == first + column.levels.size() ? -1 : found - first;
}

Accuracy Assess(const FeatureMap& target, const MatrixView& predicted, View truth) {
  const NormalizedView normalized = Normalize(std::move(truth), target.normalization);
  const Matrix actual = ToMatrix(DenseCopy(normalized.view));
  Accuracy accuracy;
  for (std::int64_t r = 0; r < actual.rows(); ++r) {
    accuracy.rows += std::isnan(predicted(r, 0)) ? 0 : 1;
    for (std::int64_t c = 0; !normalized.offsets.empty() && c < actual.cols(); ++c)
      actual.at(r, c) -= normalized.offsets[r];
  }
  double errors = 0;
  double squares = 0;
  for (const FileColumn& column :
       FileColumns(target.feature_names, target.features, target.reading.categories)) {
    if (!column.levels.empty()) {
      accuracy.categories.push_back(Confuse(column, actual, predicted));
      continue;
    }
    double count = 0;
    double mean = 0;
    for (std::int64_t r = 0; r < actual.rows(); ++r) {
      const double value = actual(r, column.first_feature);
      const double error = value - predicted(r, column.first_feature);
      if (std::isnan(error)) continue;
      errors += error * error;
      const double deviation = value - mean;
      mean += deviation / ++count;
      squares += deviation * (value - mean);
    }
  }
  if (squares > 0) accuracy.r_squared = 1 - errors / squares;
  return accuracy;
}

}  // namespace sumcor
