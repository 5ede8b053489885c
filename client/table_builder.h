// Making a Table row by row, from numbers and labels.

#ifndef SUMCOR_CLIENT_TABLE_BUILDER_H_
#define SUMCOR_CLIENT_TABLE_BUILDER_H_

#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "sumcor/table.h"

namespace sumcor {

class TableBuilder {
 public:
  using Cell = std::variant<double, std::string>;

  explicit TableBuilder(std::vector<std::string> columns) { table_.columns = std::move(columns); }

  void Add(std::string id, const std::vector<Cell>& cells) {
    table_.row_ids.push_back(std::move(id));
    for (std::int64_t c = 0; c < std::ssize(cells); ++c) {
      const auto* const label = std::get_if<std::string>(&cells[c]);
      if (label != nullptr && codes_.emplace(std::pair(c, *label), table_.labels[c].size()).second)
        table_.labels[c].push_back(*label);
      values_.push_back(label == nullptr ? std::get<double>(cells[c]) : codes_[{c, *label}]);
    }
  }

  Table Finish() && {
    table_.values = {std::ssize(table_.row_ids), std::ssize(table_.columns), std::move(values_)};
    return std::move(table_);
  }

 private:
  Table table_;
  std::vector<double> values_;
  std::map<std::pair<std::int64_t, std::string>, double> codes_;
};

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_TABLE_BUILDER_H_
