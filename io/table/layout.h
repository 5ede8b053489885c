// Working out how a table was saved: its delimiter, decimal mark, titles, header and first IDs.
#ifndef SUMCOR_IO_TABLE_LAYOUT_H_
#define SUMCOR_IO_TABLE_LAYOUT_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/base/message_text.h"
#include "io/base/read_hints.h"
#include "io/table/exports.h"
#include "io/table/sample.h"
#include "sumcor/read.h"

namespace sumcor {

struct TableLayout {
  TableText body;  // From the first row of data.
  char delimiter = ',';
  char decimal = '.';
  std::int64_t width = 0;           // Cells in a row.
  std::vector<std::string> header;  // Empty, or `width` names.
  std::vector<Record> first_rows;   // Without comments.
  bool comments = true;             // False if the IDs start with #.
  std::int64_t id_column = -1;      // By the table's form alone; the whole of it may overrule this.
  bool features_in_rows = false;
  std::int64_t annotation_columns = 0;  // Declared ones, after the first column.
  std::int64_t declared_rows = -1;
  const Export* exported = nullptr;
  std::vector<std::int64_t> no_data;  // The columns that it says are none.
  std::string description;
  Warnings notes;

  RecordReader Rows() const { return body.Reader(delimiter); }
  std::string NameOf(std::int64_t column) const { return header.empty() ? "" : header[column]; }
  // As a flag would name it.
  std::string Argument(std::int64_t column) const {
    return NameOf(column).empty() ? std::to_string(column + 1) : Quote(header[column]);
  }
  // "line 3, column 2 ('x')".
  std::string Place(std::int64_t line, std::int64_t column) const;
};

absl::StatusOr<TableLayout> DetectLayout(const TableText& whole, const ReadOptions& options,
                                         const ReadHints& hints);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_LAYOUT_H_
