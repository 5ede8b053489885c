// Parts of a view. The view must have passed CheckLayout.
#ifndef SUMCOR_CORE_DATA_SUBSET_H_
#define SUMCOR_CORE_DATA_SUBSET_H_

#include <cstdint>
#include <vector>

#include "sumcor/view.h"

namespace sumcor {

using RowList = std::vector<std::int64_t>;

// Rows may repeat. The result has no IDs.
View SelectRows(const View& view, const RowList& rows);
// The columns of `layout`, on other rows.
View WithRows(const View& layout, DenseMatrix rows);
// Of a numeric view. −1 gives a column of zeros; no other may repeat. The result has no graph.
View SelectColumns(const View& view, const std::vector<std::int64_t>& columns);
// Of a numeric view. Its graph keeps the edges between the other columns.
View WithoutColumns(const View& view, const std::vector<std::int32_t>& unwanted);
// Of a numeric view, with its zeros stored.
DenseMatrix DenseCopy(const View& view);

// Of a numeric view. IDs and feature names change places.
View Transposed(View view);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_SUBSET_H_
