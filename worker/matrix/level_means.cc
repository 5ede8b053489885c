#include "worker/matrix/level_means.h"

#include <algorithm>
#include <cmath>

#include "core/base/buffer.h"
#include "core/data/missing_values.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

// Gives the means, and replaces `table`.
Matrix SubtractLevelMeans(const RowList& levels, const std::vector<double>& shares,
                          DenseMatrix& table) {
  const auto rows = static_cast<double>(table.rows);
  Matrix means(std::ssize(shares), table.cols);
  std::vector<double> overall(table.cols);
  for (std::int64_t r = 0; r < table.rows; ++r) {
    for (std::int64_t c = 0; c < table.cols; ++c) overall[c] += table(r, c) / rows;
  }
  for (std::int64_t r = 0; r < table.rows; ++r) {
    for (std::int64_t c = 0; c < table.cols; ++c)
      means.at(levels[r], c) += (table(r, c) - overall[c]) / (rows * shares[levels[r]]);
  }
  const Buffer<double> rest(table.values.size());
  std::vector<double> before(table.cols);
  std::vector<double> after(table.cols);
  for (std::int64_t r = 0; r < table.rows; ++r) {
    for (std::int64_t c = 0; c < table.cols; ++c) {
      rest[r * table.cols + c] = table(r, c) - means(levels[r], c);
      before[c] += std::pow(table(r, c) - overall[c], 2);
      after[c] += std::pow(rest[r * table.cols + c] - overall[c], 2);
    }
  }
  for (std::int64_t c = 0; c < table.cols; ++c) {
    for (std::int64_t r = 0; after[c] <= 1e-10 * before[c] && r < table.rows; ++r)
      rest[r * table.cols + c] = overall[c];
  }
  table.values = rest.Share();
  return means;
}

}  // namespace

std::optional<LevelMeans> LevelMeans::TakeOut(CodedLevels coded, const DenseMatrix& covariates,
                                              View& view) {
  if (MissingCells(view) + MissingCells({"", covariates}) > 0) return std::nullopt;
  LevelMeans taken{coded, -1, covariates, std::vector<double>(coded.levels)};
  RowList levels(covariates.rows);
  for (std::int64_t r = 0; r < covariates.rows; ++r) {
    levels[r] = static_cast<std::int64_t>(
        std::clamp(covariates(r, coded.first), 0.0, static_cast<double>(coded.levels - 1)));
    taken.rank += taken.shares[levels[r]] == 0 ? 1 : 0;
    taken.shares[levels[r]] += 1 / static_cast<double>(covariates.rows);
  }
  taken.of_view = SubtractLevelMeans(levels, taken.shares, std::get<DenseMatrix>(view.data));
  taken.of_others = SubtractLevelMeans(levels, taken.shares, taken.others);
  return taken;
}

void LevelMeans::AddEffects(Columns& columns, CovariateEffects& fitted) const {
  std::vector<std::int32_t> listed = columns.source;
  for (const Duplicate& duplicate : columns.duplicates) listed.push_back(duplicate.source);
  for (const Unused& unused : columns.unused) listed.push_back(unused.source);
  const DenseMatrix slopes = columns.effects;
  const std::int64_t width = slopes.cols + coded.levels - 1;
  const Buffer<double> effects(listed.size() * width);
  for (std::int64_t j = 0; j < std::ssize(listed); ++j) {
    double* const row = &effects[j * width];
    for (std::int64_t level = 0; level < coded.levels; ++level)
      row[coded.first + level] = of_view(level, listed[j]);
    for (std::int64_t z = 0; z < slopes.cols; ++z) {
      if (z == coded.first) continue;
      row[z < coded.first ? z : z + coded.levels - 1] = slopes(j, z);
      for (std::int64_t level = 0; level < coded.levels; ++level)
        row[coded.first + level] -= slopes(j, z) * of_others(level, z);
    }
  }
  columns.effects = {std::ssize(listed), width, effects.Share()};
  fitted.means.insert(fitted.means.erase(fitted.means.begin() + coded.first), shares.begin(),
                      shares.end());
  fitted.covariance = {};
}

}  // namespace sumcor
