// The one pass over a table's rows.
#ifndef SUMCOR_IO_TABLE_BODY_H_
#define SUMCOR_IO_TABLE_BODY_H_

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/base/buffer.h"
#include "io/table/columns.h"

namespace sumcor {

struct TableBody {
  std::int64_t rows = 0;
  std::vector<std::int64_t> number_columns;
  Buffer<double> values;  // Row by row, one for each of `number_columns`. NaN is missing.
  std::map<std::int64_t, std::vector<std::string>> labels;  // By column.
  std::vector<std::int64_t> lines;                          // Of each row.
  std::vector<std::int64_t> empty_rows;                     // Those with only delimiters.
  Warnings notes;
  // What stands in the way: each column's first fault, some of the texts that are no numbers, and
  // the first missing cell.
  std::map<std::int64_t, absl::Status> faults;
  std::set<std::string> words;
  absl::Status gap;

  // One message for all of that, or OK.
  absl::Status Refusal(const TableLayout& layout) const;

  std::int64_t width() const { return std::ssize(number_columns); }
  DenseMatrix Numbers() const { return {rows, width(), values.Share(rows * width())}; }
  // `unwanted` is in order.
  void RemoveRows(const std::vector<std::int64_t>& unwanted);
  // "line 4" or "lines 4, 9 and 2 more".
  std::string LinesOf(const std::vector<std::int64_t>& some_rows) const;
};

// Fails only for a line that is no row of the table. Any cell that is no number becomes NaN.
absl::StatusOr<TableBody> ReadBody(const TableLayout& layout, const ColumnPlan& plan,
                                   const ReadOptions& options);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_BODY_H_
