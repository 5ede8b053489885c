// What a caller expects of a file. Unlike ReadOptions, it yields to what the file shows.
#ifndef SUMCOR_IO_BASE_READ_HINTS_H_
#define SUMCOR_IO_BASE_READ_HINTS_H_

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "core/data/view_checks.h"

namespace sumcor {

struct ReadHints {
  // Those of the options' values that this file may have no use for.
  std::vector<std::string> optional_columns = {};
  char delimiter = 0;
  // Those of the model that the view is for, if there is one.
  const std::vector<std::string>* feature_names = nullptr;
  char decimal = 0;  // Where no cell settles it.
  // Fails if a cell that is needed is missing.
  std::function<absl::Status(const View&)> check = CheckView;
  bool as_text = false;  // Every column of a table becomes one of Origin::spare.

  bool IsOptional(const std::string& value) const {
    return std::ranges::count(optional_columns, value) > 0;
  }
};

}  // namespace sumcor

#endif  // SUMCOR_IO_BASE_READ_HINTS_H_
