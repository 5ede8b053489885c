#include "io/table/sample.h"

#include <map>
#include <unordered_set>

#include "core/matching/id_columns.h"

namespace sumcor {

Sample::Sample(const TableText& table, char delimiter, std::size_t more) : delimiter(delimiter) {
  constexpr std::size_t kMaxRecords = 100;
  constexpr std::size_t kMaxComments = 10'000;
  constexpr std::size_t kEnoughCells = 200'000;
  RecordReader reader = table.Reader(delimiter);
  std::size_t cells = 0;
  std::size_t comments = 0;
  for (Record record; records.size() - comments < kMaxRecords + more &&
                      (cells < kEnoughCells || records.size() < 8 + more) && reader.Next(record);) {
    cells += record.cells.size();
    if (record.comment() && comments == records.size() && comments < kMaxComments) ++comments;
    records.push_back(record);
  }
  // Of a long run of comments above the table, only the last lines can matter.
  constexpr std::size_t kKept = 8;
  if (comments > kKept && comments + 1 < records.size() &&
      records[comments / 2].width() != records.back().width())
    records.erase(records.begin() + 1, records.begin() + comments - 1);

  // Nor do remarks under the table say anything of its columns.
  std::size_t end = records.size();
  while (end > 0 && records[end - 1].remark()) --end;
  if (end > 1 && end < records.size() && records[end].line > records[end - 1].next_line)
    records.resize(end);

  std::map<std::int64_t, int> votes;
  for (const Record& record : records) {
    const bool numbers = std::any_of(record.cells.begin(), record.cells.end(),
                                     [](const Cell& cell) { return IsNumber(cell.text); });
    const int count = votes[record.width()] += numbers ? 2 : 1;
    if (count > votes[width] || (count == votes[width] && record.width() > width))
      width = record.width();
  }
}

void Sample::WidenToHeader() {
  const auto header = std::ranges::find_if_not(records, &Record::comment);
  if (header == records.end() || header->Filled() <= width ||
      std::ranges::any_of(header->cells, HoldsNumber))
    return;
  const auto is_whole = [&](const Record& row) {
    return row.width() == header->width() && std::ranges::any_of(row.cells, HoldsNumber);
  };
  if (std::any_of(header + 1, records.end(), is_whole)) width = header->width();
}

std::vector<std::string> CellsOf(Records rows, std::int64_t column) {
  std::vector<std::string> cells;
  for (const Record& row : rows)
    cells.emplace_back(column < row.width() ? row.cells[column].text : "");
  return cells;
}

bool ColumnCountsUp(Records rows, std::int64_t column) {
  const std::vector<std::string> cells = CellsOf(rows, column);
  return CountsFrom(cells) >= 0 && Share(rows, column, IsWhole) == 1;
}

double DistinctShare(const std::vector<std::string>& labels) {
  std::unordered_set<std::string_view> seen;
  double present = 0;
  for (const std::string& label : labels) {
    if (IsMissingLabel(label)) continue;
    ++present;
    seen.insert(label);
  }
  return present > 0 ? static_cast<double>(seen.size()) / present : 0;
}

}  // namespace sumcor
