// All that matching rows needs of a view, small enough to send from a worker.
#ifndef SUMCOR_CORE_MATCHING_ROW_INFO_H_
#define SUMCOR_CORE_MATCHING_ROW_INFO_H_

#include <cstdint>
#include <string>
#include <vector>

#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/matching/id_columns.h"
#include "sumcor/inspection.h"
#include "sumcor/view.h"

namespace sumcor {

struct RowInfo {
  std::string name;
  std::string source;
  std::int64_t rows = 0;
  std::vector<std::string> ids = {};
  RowList unwanted = {};             // Rows that Missing::kDrop leaves out.
  std::int64_t trailing_blanks = 0;  // Lines of text that may be no samples at all.
  Origin origin = {};                // Without its spare labels, which are among `id_columns`.
  Warnings notes = {};
  std::vector<std::string> column_names = {};  // The first few thousand.
  std::vector<IdColumn> id_columns = {};
  InspectedView inspected = {};
  RowList absent = {};  // As AbsentRows gives them.
  ViewKind kind = ViewKind::kDense;

  // The view must have passed CheckLayout. Only the second looks for `id_columns`.
  static RowInfo Of(const View& view);
  static RowInfo WithIdColumns(const View& view);

  std::string Label() const;
  // Its IDs only count the rows, as R and pandas do when they have nothing better.
  bool IsNumbered() const { return origin.id_name.empty() && CountsFrom(ids) >= 0; }
};

using RowInfos = std::vector<const RowInfo*>;

}  // namespace sumcor

#endif  // SUMCOR_CORE_MATCHING_ROW_INFO_H_
