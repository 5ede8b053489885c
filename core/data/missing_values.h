// A view's NaNs. The view must have passed CheckLayout.
#ifndef SUMCOR_CORE_DATA_MISSING_VALUES_H_
#define SUMCOR_CORE_DATA_MISSING_VALUES_H_

#include <cstdint>

#include <absl/status/status.h>

#include "core/data/subset.h"

namespace sumcor {

// The rows that hold a NaN.
RowList IncompleteRows(const View& view);
// The samples that the view lacks: rows of only NaN, and blank lines.
RowList AbsentRows(const View& view);
std::int64_t MissingCells(const View& view);
// For each row of a numeric view, a number that tells which cells are NaN; 0 if none is.
std::vector<std::uint64_t> HashesOfGaps(const View& view);
// The numbers among `spellings`, with either decimal mark.
std::vector<double> MissingCodes(const std::vector<std::string>& spellings);
// Turns those numbers into NaN, but not in the indicators of a category.
absl::Status MarkMissing(const std::vector<std::string>& spellings, View& view);

// For each column, in how many of the rows that are not absent it is missing.
struct ColumnGaps {
  explicit ColumnGaps(const View& view);
  // Those that are missing in more than this share of the rows.
  std::vector<std::int32_t> Above(double share) const;

  std::int64_t rows;
  std::vector<std::int64_t> counts;
};
// Makes them constant, so that they get no weight. Absent rows stay absent.
void Silence(const std::vector<std::int32_t>& columns, View& view);

// Replaces each NaN by the mean of the rest of its column, and gives their number.
std::int64_t FillWithMeans(View& view);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_MISSING_VALUES_H_
