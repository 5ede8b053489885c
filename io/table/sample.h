// The first records of a table, from which its layout is judged.
#ifndef SUMCOR_IO_TABLE_SAMPLE_H_
#define SUMCOR_IO_TABLE_SAMPLE_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/strings.h"
#include "io/table/cells.h"

namespace sumcor {

using Records = std::span<const Record>;

// The part of a file that holds its table.
struct TableText {
  std::string_view text;   // From the start of the file to the end of the table.
  std::size_t offset = 0;  // Where the table starts.
  std::int64_t line = 1;

  std::span<const std::string> missing = {};  // Further words for a missing cell.

  RecordReader Reader(char delimiter) const {
    return RecordReader(text, delimiter, offset, line).WithMissing(missing);
  }
};

struct Sample {
  // It has `more` records than usual.
  Sample(const TableText& table, char delimiter, std::size_t more = 0);
  // Some programs end a row at its last value. Then the header, and the longest rows, give the
  // width.
  void WidenToHeader();

  char delimiter;
  std::vector<Record> records;  // None is empty.
  std::int64_t width = 0;       // The most common one.

  // Below any titles and headers.
  Records LowerHalf() const { return Records(records).subspan(records.size() / 2); }
};

// The share of a column's cells, missing ones aside, that pass `test`.
template <typename Test>
double Share(Records rows, std::int64_t column, Test test) {
  double present = 0;
  double passing = 0;
  for (const Record& row : rows) {
    if (column >= row.width() || IsMissing(row.cells[column].text)) continue;
    ++present;
    passing += test(row.cells[column]) ? 1 : 0;
  }
  return present > 0 ? passing / present : 0;
}

inline bool HoldsText(const Cell& cell) { return IsText(cell.text); }
inline bool HoldsNumber(const Cell& cell) { return IsNumber(cell.text) || ParseBoolean(cell.text); }
inline bool HoldsDigit(const Cell& cell) { return HasDigit(cell.text); }
inline bool IsQuoted(const Cell& cell) { return cell.quote != 0; }
inline bool IsWhole(const Cell& cell) { return ParseNumber<std::int64_t>(cell.text).has_value(); }
inline bool IsBlank(Records rows, std::int64_t column) {
  return Share(rows, column, [](const Cell&) { return true; }) == 0;
}

// A column's cells, with "" where a row is too short.
std::vector<std::string> CellsOf(Records rows, std::int64_t column);
bool ColumnCountsUp(Records rows, std::int64_t column);
// How many different labels there are for each one that is present.
double DistinctShare(const std::vector<std::string>& labels);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_SAMPLE_H_
