// A view's NaNs. The view must have passed CheckLayout.
#ifndef SUMCOR_CORE_DATA_MISSING_VALUES_H_
#define SUMCOR_CORE_DATA_MISSING_VALUES_H_

#include <cstdint>

#include "core/data/subset.h"

namespace sumcor {

// The rows that hold a NaN.
RowList IncompleteRows(const View& view);
// The samples that the view lacks: rows of only NaN, and blank lines.
RowList AbsentRows(const View& view);
std::int64_t MissingCells(const View& view);
// For each row of a numeric view, a number that tells which cells are NaN; 0 if none is.
std::vector<std::uint64_t> HashesOfGaps(const View& view);
// Replaces each NaN by the mean of the rest of its column, and gives their number.
std::int64_t FillWithMeans(View& view);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_MISSING_VALUES_H_
