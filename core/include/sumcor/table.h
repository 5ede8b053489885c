// A result with one row for each sample.
#ifndef SUMCOR_TABLE_H_
#define SUMCOR_TABLE_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "sumcor/view.h"
#include "sumcor/warnings.h"

namespace sumcor {

struct Table {
  std::vector<std::string> row_ids;  // Empty if the views have none.
  std::vector<std::string> columns;
  DenseMatrix values;  // NaN where a sample could not be scored.
  // For a column of categories, by its number from 0, the levels that its values are indices into.
  std::map<std::int64_t, std::vector<std::string>> labels = {};
  Warnings warnings = {};
};

}  // namespace sumcor

#endif  // SUMCOR_TABLE_H_
