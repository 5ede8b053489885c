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
  confusion.recalls.resize(confusion.counts.size());
  for (std::size_t level = 0; level < levels; ++level) {
    if (totals[level] == 0) continue;
    confusion.balanced_error +=
        (errors[level] / totals[level] - confusion.balanced_error) / ++occurring;
    if (!confusion.recalls.empty()) confusion.recalls[level] = 1 - errors[level] / totals[level];
  }
  return confusion;
}

// For one level: each sample's share for it, and whether it is the true one.
using Ranking = std::vector<std::pair<double, bool>>;

// The corners of the ROC curve, as false and true positives in shares. None without both kinds.
std::vector<std::array<double, 2>> RocCorners(Ranking& ranking) {
  std::ranges::sort(ranking, std::greater());
  std::vector<std::array<double, 2>> corners = {{0, 0}};
  for (std::size_t at = 0; at < ranking.size(); ++at) {
    if (at == 0 || ranking[at].first != ranking[at - 1].first) corners.push_back(corners.back());
    ++corners.back()[ranking[at].second ? 1 : 0];
  }
  const auto [negatives, positives] = corners.back();
  if (negatives == 0 || positives == 0) return {};
  for (auto& corner : corners) corner = {corner[0] / negatives, corner[1] / positives};
  return corners;
}

void AddRoc(std::vector<Ranking>& rankings, bool curves, Confusion& confusion) {
  constexpr int kSteps = 50;
  double areas = 0;
  double count = 0;
  for (std::size_t level = 0; level < rankings.size(); ++level) {
    const auto corners = RocCorners(rankings[level]);
    if (corners.empty()) continue;
    for (std::size_t at = 1; at < corners.size(); ++at)
      areas += (corners[at][0] - corners[at - 1][0]) * (corners[at][1] + corners[at - 1][1]) / 2;
    ++count;
    std::size_t at = 0;
    for (int step = 0; curves && step <= kSteps; ++step) {
      const double x = static_cast<double>(step) / kSteps;
      while (at + 1 < corners.size() && corners[at + 1][0] <= x) ++at;
      const auto [left, low] = corners[at];
      const auto [right, high] = corners[std::min(at + 1, corners.size() - 1)];
      confusion.roc[confusion.levels[level]].push_back(
          right > left ? low + (high - low) * (x - left) / (right - left) : low);
    }
  }
  if (count > 0) confusion.auc = areas / count;
}

// The level that a row's indicators mark, or −1 if they are missing.
std::int64_t LevelIn(const double* row, const FileColumn& column) {
  const double* first = row + column.first_feature;
  const double* found = std::find(first, first + column.levels.size(), 1.0);
  return found == first + column.levels.size() ? -1 : found - first;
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
  std::optional<double> RSquared() const {
    return squares > 0 ? std::optional(1 - errors / squares) : std::nullopt;
  }

  double count = 0;
  double mean = 0;
  double errors = 0;
  double squares = 0;
};

}  // namespace

std::int64_t LikeliestLevel(const double* row, const FileColumn& column) {
  const double* first = row + column.first_feature;
  return std::isnan(*first) ? -1 : std::max_element(first, first + column.levels.size()) - first;
}

Accuracy Assess(const FeatureMap& target, absl::FunctionRef<Matrix(const RowList& rows)> predict,
                const View& truth, bool curves) {
  constexpr std::size_t kMostRanked = 32;
  constexpr std::size_t kMostListed = 1000;
  constexpr std::int64_t kCellsInRun = 1 << 19;
  const std::vector<FileColumn> columns =
      FileColumns(target.feature_names, target.features, target.reading.categories);
  std::vector<LevelPairs> pairs(columns.size());
  std::vector<ErrorTally> tallies(columns.size());
  std::vector<std::vector<Ranking>> rankings(columns.size());
  for (std::size_t c = 0; c < columns.size(); ++c)
    rankings[c].resize(columns[c].levels.size() <= kMostRanked ? columns[c].levels.size() : 0);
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
                             LikeliestLevel(predicted.row<double>(r), column));
        if (pair.first < 0 || pair.second < 0) continue;
        ++pairs[c][pair];
        for (std::int64_t level = 0; level < std::ssize(rankings[c]); ++level)
          rankings[c][level].emplace_back(predicted(r, column.first_feature + level),
                                          level == pair.first);
      }
    }
  }
  ErrorTally all;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    if (!columns[c].levels.empty()) {
      AddRoc(rankings[c], curves, accuracy.categories.emplace_back(Confuse(columns[c], pairs[c])));
    } else if (accuracy.columns.size() < kMostListed) {
      accuracy.columns.push_back({columns[c].name, tallies[c].RSquared()});
    }
    all.errors += tallies[c].errors;
    all.squares += tallies[c].squares;
  }
  accuracy.r_squared = all.RSquared();
  return accuracy;
}

}  // namespace sumcor
