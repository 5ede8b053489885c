// What becomes of a table's columns of text, once all their rows are known.
#ifndef SUMCOR_IO_TABLE_LABELS_H_
#define SUMCOR_IO_TABLE_LABELS_H_

#include <cstdint>
#include <vector>

#include <absl/status/statusor.h>

#include "io/table/body.h"

namespace sumcor {

struct LabelRoles {
  std::int64_t ids = -1;  // May be a column of numbers, in a table whose other columns are text.
  std::vector<std::int64_t> spare;
  std::vector<std::int64_t> categories;
};

// Fails with all that stands in the way, such as columns that can be none of these.
absl::StatusOr<LabelRoles> AssignRoles(const TableLayout& layout, const ColumnPlan& plan,
                                       TableBody& body, const ReadOptions& options);

// The numbers and, as indicators, the categories, in the table's order. No IDs.
absl::StatusOr<View> FeaturesOf(const TableLayout& layout, const TableBody& body,
                                const LabelRoles& roles, const ReadOptions& options);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_LABELS_H_
