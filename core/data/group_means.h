// Rows that belong together, as one subject's do.

#ifndef SUMCOR_CORE_DATA_GROUP_MEANS_H_
#define SUMCOR_CORE_DATA_GROUP_MEANS_H_

#include <string>
#include <vector>

#include <absl/status/status.h>

#include "core/data/normalization.h"
#include "core/data/subset.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// Fails unless the table holds one code, or the indicators of one category. `role` is what that
// stands for, such as "subject or family".
absl::Status CheckOneLabel(const View& table, std::string_view role);
// Numbers such a table's labels from 0, as they first appear in the order of `ids`, or else of the
// rows.
RowList NumberGroups(const View& table, const std::vector<std::string>& ids);

// For each group, the means of its rows. Those of group −1 are left out, and so is a NaN.
Matrix GroupMeans(const MatrixView& rows, const RowList& groups);
// Subtracts those.
void TakeOutGroupMeans(const MatrixView& rows, const RowList& groups);
void TakeOutGroupMeans(DenseMatrix& rows, const RowList& groups);
// It becomes dense.
void TakeOutGroupMeans(NormalizedView& rows, const RowList& groups);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_GROUP_MEANS_H_
