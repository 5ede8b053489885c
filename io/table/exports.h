// Other tools' tables, which their headers give away. Each only settles what a flag could.
#ifndef SUMCOR_IO_TABLE_EXPORTS_H_
#define SUMCOR_IO_TABLE_EXPORTS_H_

#include <string_view>

#include "io/table/sample.h"

namespace sumcor {

// Each list has its names between bars. Case does not count.
struct Export {
  std::string_view name;
  std::string_view header;  // It has all these columns. But for the IDs, they are no data.
  std::string_view ids;
  bool features_in_rows = false;
  std::string_view blocks =
      {};  // The data are the columns with the first of these prefixes that any has.
  std::string_view marks = {};  // A row with a + in one of these columns is left out.
  std::string_view key_row =
      {};                   // The last row of the header. A column that is blank there is no data.
  bool long_views = false;  // After the IDs, `header` names the features, the views and the values.
};

struct FoundExport {
  const Export* kind = nullptr;
  std::size_t header = 0;  // By index into the sample's records.
  std::size_t last = 0;    // Of the header.

  explicit operator bool() const { return kind != nullptr; }
};
FoundExport FindExport(const Sample& sample);

// The columns of those of `names` that the header has, in that order.
std::vector<std::int64_t> ColumnsNamed(const std::vector<std::string>& header,
                                       std::string_view names);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_EXPORTS_H_
