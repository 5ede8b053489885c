// What each column of a table is read as, judged from the options and the table's first rows.
#ifndef SUMCOR_IO_TABLE_COLUMNS_H_
#define SUMCOR_IO_TABLE_COLUMNS_H_

#include <cstdint>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "io/table/layout.h"

namespace sumcor {

// Columns count from 0, and each list is in order.
struct ColumnPlan {
  std::vector<std::int64_t> numbers = {};
  std::vector<std::int64_t> labels = {};       // Read as text. They include the next two.
  std::vector<std::int64_t> categorical = {};  // As the options ask.
  std::int64_t ids = -1;
  bool ids_settled = false;               // By an option.
  std::vector<std::string> dropped = {};  // As the options ask, or as annotations of features.
  std::vector<bool> needed =
      {};  // For each column. A model may have no use for some, whose cells may then hold anything.
  std::string block = {};                // The prefix that was stripped, if an option gave it.
  std::vector<std::int64_t> marks = {};  // A + in one of these leaves a row out.
  // In a long table of several views: the column of their names, and the one that is being read.
  std::int64_t views = -1;
  std::string view = {};
  std::int64_t features = -1;
};

// It takes the prefix of a block off the layout's header. It gives the plan even if an option names
// a column in vain, and sets `misnamed`.
ColumnPlan PlanColumns(TableLayout& layout, const ReadOptions& options, const ReadHints& hints,
                       absl::Status& misnamed);

// For --columns.
bool InBlock(std::string_view name, std::string_view prefix);
absl::Status NoBlock(const std::string& prefix, const std::vector<std::string>& names);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_COLUMNS_H_
