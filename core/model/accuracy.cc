#include "core/model/accuracy.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/model/feature_map.h"
#include "sumcor/summary.h"

namespace sumcor {
namespace {

// Of one categorical column: how often each pair of a true and a predicted level came.
using LevelPairs = std::map<std::pair<std::int64_t, std::int64_t>, std::int64_t>;

Confusion Confuse(const FileColumn& column, const LevelPairs& pairs) {
  const std::size_t levels = column.levels.size();
  Confusion confusion{column.name, column.levels, {}};
  constexpr std::size_t kMostTabled = 1000;  // The table grows with the square of the levels.
  if (levels <= kMostTabled) confusion.counts.assign(levels, std::vector<std::int64_t>(levels));
  std::vector<double> totals(levels);
  std::vector<double> errors(levels);
  for (const auto& [pair, count] : pairs) {
    if (!confusion.counts.empty()) confusion.counts[pair.first][pair.second] = count;
    totals[pair.first] += static_cast<double>(count);
    if (pair.first == pair.second) continue;
    errors[pair.first] += static_cast<double>(count);
    confusion.errors += count;
  }
  double occurring = 0;
  for (std::size_t level = 0; level < levels; ++level) {
    if (totals[level] > 0)
      confusion.balanced_error +=
          (errors[level] / totals[level] - confusion.balanced_error) / ++occurring;
  }
  return confusion;
}

// Of one column of numbers.
struct ErrorTally {
  void Add(double value, double predicted) {
    if (std::isnan(value - predicted)) return;
    errors += (value - predicted) * (value - predicted);
    const double deviation = value - mean;
    mean += deviation / ++count;
    squares += deviation * (value - mean);
  }
  double count = 0;
  double mean = 0;
  double errors = 0;
  double squares = 0;
};

}  // namespace

std::int64_t LevelIn(const double* row, const FileColumn& column) {
  const double* first = row + column.first_feature;
  const double* found = std::find(first, first + column.levels.size(), 1.0);
  return found == first + column.levels.size() ? -1 : found - first;
}

Accuracy Assess(const FeatureMap& target, absl::FunctionRef<Matrix(const RowList& rows)> predict,
                const View& truth) {
  constexpr std::int64_t kCellsInRun = 1 << 19;
  const std::vector<FileColumn> columns =
      FileColumns(target.feature_names, target.features, target.reading.categories);
  std::vector<LevelPairs> pairs(columns.size());
  std::vector<ErrorTally> tallies(columns.size());
  Accuracy accuracy;
  const std::int64_t run = 1 + kCellsInRun / target.features;
  for (std::int64_t first = 0; first < truth.rows(); first += run) {
    RowList rows(std::min(run, truth.rows() - first));
    std::iota(rows.begin(), rows.end(), first);
    const NormalizedView normalized = Normalize(SelectRows(truth, rows), target.normalization);
    const Matrix actual = ToMatrix(DenseCopy(normalized.view));
    const Matrix predicted = predict(rows);
    for (std::int64_t r = 0; r < actual.rows(); ++r) {
      accuracy.rows += std::isnan(predicted(r, 0)) ? 0 : 1;
      const double offset = normalized.offsets.empty() ? 0 : normalized.offsets[r];
      for (std::size_t c = 0; c < columns.size(); ++c) {
        const FileColumn& column = columns[c];
        if (column.levels.empty())
          tallies[c].Add(actual(r, column.first_feature) - offset,
                         predicted(r, column.first_feature));
        const std::pair pair(LevelIn(actual.row<double>(r), column),
                             LevelIn(predicted.row<double>(r), column));
        if (pair.first >= 0 && pair.second >= 0) ++pairs[c][pair];
      }
    }
  }
  ErrorTally all;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    if (!columns[c].levels.empty()) accuracy.categories.push_back(Confuse(columns[c], pairs[c]));
    all.errors += tallies[c].errors;
    all.squares += tallies[c].squares;
  }
  if (all.squares > 0) accuracy.r_squared = 1 - all.errors / all.squares;
  return accuracy;
}

}  // namespace sumcor
