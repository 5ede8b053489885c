#include "io/table/layout.h"

#include <algorithm>
#include <optional>
#include <set>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/matching/id_columns.h"
#include "io/table/delimiter.h"
#include "io/table/dialects.h"
#include "io/table/header.h"

namespace sumcor {
namespace {

// Looks for a cell that is a number under one decimal mark only.
absl::Status ChooseDecimal(char expected, TableLayout& layout) {
  const std::string_view body = layout.body.text.substr(layout.body.offset);
  const auto lacks = [&](char c) { return body.find(c) == std::string_view::npos; };
  if (layout.delimiter == ',' ? lacks('"') && lacks('\'') : lacks(',') && layout.delimiter != ';') {
    return absl::OkStatus();
  }
  std::vector<bool> labels(layout.width);
  for (std::int64_t c = 0; c < layout.width; ++c)
    labels[c] = Share(layout.first_rows, c, HoldsText) > 0.5;
  RecordReader reader = layout.Rows();
  std::string_view doubtful;
  std::int64_t doubtful_line = 0;
  for (Record row; reader.Next(row);) {
    if (row.comment() && layout.comments) continue;
    for (std::int64_t c = 0; c < row.width(); ++c) {
      const std::string_view cell = row.cells[c].text;
      if (c == layout.id_column || (c < layout.width && labels[c]) ||
          cell.find_first_of(".,") == std::string_view::npos)
        continue;
      const bool point = ParseCell(cell, '.').has_value();
      const bool comma = ParseCell(cell, ',').has_value();
      if (point != comma) {
        layout.decimal = point ? '.' : ',';
        return absl::OkStatus();
      }
      if (point && doubtful.find(',') == std::string_view::npos) {
        doubtful = cell;
        doubtful_line = row.line;
      }
    }
  }
  const bool has_comma = doubtful.find(',') != std::string_view::npos;
  if (!has_comma && (doubtful.empty() || layout.delimiter != ';')) return absl::OkStatus();
  if (expected != 0) {
    layout.decimal = expected;
    return absl::OkStatus();
  }
  return BadInput(
      "line {}: {} may have a decimal mark or a thousands separator, and no cell settles it. Give "
      "‹--decimal point› or ‹--decimal comma›",
      doubtful_line, Quote(doubtful));
}

void FindIdColumn(std::optional<bool> wanted, bool short_header, TableLayout& layout) {
  const Records rows = layout.first_rows;
  // Spreadsheets may leave empty columns to the left of a table.
  std::int64_t column = 0;
  while (column + 1 < layout.width && (layout.header.empty() || layout.header[column].empty()) &&
         IsBlank(rows, column)) {
    ++column;
  }
  const bool named =
      !layout.header.empty() && (layout.header[column].empty() || NamesIds(layout.header[column]));
  const bool alone_quoted = Share(rows, column, IsQuoted) == 1 &&
                            Share(rows, layout.width - 1, IsQuoted) == 0 &&
                            Share(rows, column, IsWhole) == 1;
  bool ids = short_header ||
             (layout.width > 1 && (named || alone_quoted || Share(rows, column, HoldsText) > 0.5));
  constexpr std::size_t kNoAccident = 8;
  if (!wanted && !ids && layout.width > 1 && layout.header.empty() && rows.size() >= kNoAccident &&
      ColumnCountsUp(rows, column)) {
    ids = true;
    layout.notes.Add(
        code::kGuessedLayout,
        "its first column counts the rows, and was read as IDs. If that is wrong, give ‹--ids no›");
  }
  if (wanted.value_or(ids)) layout.id_column = column;
  for (std::int64_t c = column + 1;
       !wanted && layout.id_column < 0 && c < std::ssize(layout.header); ++c) {
    if (AsciiLower(layout.header[c]) == "id" ||
        (NamesIds(layout.header[c]) && Share(rows, c, HoldsText) > 0.5))
      layout.id_column = c;
  }
}

// "x", "1,5", "2,25": one column with decimal commas, not R's short header above row names.
bool IsOneCommaColumn(const Sample& sample, const Top& top) {
  if (sample.delimiter != ',' || sample.width != 2 || !top.header) return false;
  const Records rows = Records(sample.records).subspan(top.data);
  return sample.records[*top.header].width() == 1 && Share(rows, 0, IsWhole) == 1 &&
         Share(rows, 1, IsWhole) == 1 && Share(rows, 0, IsQuoted) == 0 && !ColumnCountsUp(rows, 0);
}

// Where the upper line only groups the columns, each name takes the lower line's too.
void AddFurtherHeaders(Records lines, TableLayout& layout) {
  for (const Record& line : lines) {
    const std::set<std::string> distinct(layout.header.begin(), layout.header.end());
    if (distinct.size() < layout.header.size() && line.width() == layout.width) {
      for (std::int64_t c = 1; c < layout.width; ++c)
        layout.header[c] = Trim(layout.header[c] + " " + line.cells[c].Unescaped());
      if (line.Filled() == 1) layout.header[0] = line.cells[0].Unescaped();
    }
    Warn(layout.notes, code::kGuessedLayout,
         "line {}, which starts with {}, was read as a second header", line.line,
         Quote(line.cells[line.cells[0].text.empty() && line.width() > 1 ? 1 : 0].text));
  }
}

// Gives whether it is R's, which has no name for the column of row names.
bool SetHeader(const Record& record, TableLayout& layout) {
  for (const Cell& cell : record.cells) layout.header.push_back(cell.Unescaped());
  if (record.comment() && (layout.header[0].size() > 1 || record.width() > layout.width)) {
    layout.header[0] = Trim(std::string_view(layout.header[0]).substr(1));  // As NumPy writes it.
    if (layout.header[0].empty()) layout.header.erase(layout.header.begin());
  }
  const bool trailing_delimiter =
      std::all_of(layout.first_rows.begin(), layout.first_rows.end(), [&](const Record& row) {
        return row.width() < layout.width || row.cells[layout.width - 1].text.empty();
      });
  const bool is_short = std::ssize(layout.header) == layout.width - 1 && !trailing_delimiter;
  if (is_short) layout.header.insert(layout.header.begin(), "");
  while (std::ssize(layout.header) > layout.width && layout.header.back().empty())
    layout.header.pop_back();
  if (trailing_delimiter && std::ssize(layout.header) == layout.width - 1)
    layout.header.emplace_back();
  layout.width = std::ssize(layout.header);
  return is_short;
}

void FollowExport(const Export& kind, const Record& key_row, TableLayout& layout) {
  layout.exported = &kind;
  layout.description = fmt::format("{}, {}", kind.name, layout.description);
  layout.features_in_rows = layout.features_in_rows || kind.features_in_rows;
  const std::vector<std::int64_t> ids = ColumnsNamed(layout.header, kind.ids);
  layout.id_column = ids.empty() ? -1 : ids[0];
  layout.no_data = ColumnsNamed(layout.header, kind.header);
  if (kind.key_row.empty()) return;
  for (std::int64_t c = 0; c < layout.width; ++c) {
    if (c >= key_row.width() || key_row.cells[c].text.empty()) layout.no_data.push_back(c);
  }
}

void SetRows(const Sample& sample, const Top& top, TableLayout& layout) {
  const Records rows = Records(sample.records).subspan(top.data);
  const auto commented = std::count_if(rows.begin(), rows.end(), [&](const Record& row) {
    return row.comment() && row.width() == sample.width;
  });
  layout.comments = 2 * commented <= std::ssize(rows);
  for (const Record& row : rows) {
    if (!row.comment() || (!layout.comments && row.width() == sample.width))
      layout.first_rows.push_back(row);
  }
  // Lines of only delimiters may be samples, unless they part a title from a table.
  if (top.header || top.data > 0) {
    const Record& above = sample.records[top.data - 1];
    layout.body.offset = top.header ? above.next_offset : rows[0].offset;
    layout.body.line = top.header ? above.next_line : rows[0].line;
  }
}

}  // namespace

std::string TableLayout::Place(std::int64_t line, std::int64_t column) const {
  return fmt::format("line {}, column {}{}", line, column + 1,
                     NameOf(column).empty() ? "" : " (" + Quote(header[column]) + ")");
}

absl::StatusOr<TableLayout> DetectLayout(const TableText& whole, const ReadOptions& options,
                                         const ReadHints& hints) {
  const std::string_view text = whole.text;
  ASSIGN_OR_RETURN(const std::optional<Dialect> dialect, FindDialect(text));
  TableLayout layout;
  layout.body = dialect ? dialect->table : whole;
  layout.body.missing = whole.missing;
  const char given = options.delimiter == 0 && dialect ? dialect->delimiter : options.delimiter;
  Sample sample = given != 0 ? Sample(layout.body, given, dialect ? dialect->annotation_rows : 0)
                             : ChooseDelimiter(layout.body, hints.delimiter);
  if (sample.records.empty()) return BadInput("the file is blank. Write it again");
  sample.WidenToHeader();
  const FoundExport known = dialect || options.header == false ? FoundExport() : FindExport(sample);
  Top top = dialect ? Top{0, 1 + static_cast<std::size_t>(dialect->annotation_rows)}
            : known ? Top{known.header, known.last + 1}
                    : FindTop(sample, options, hints.feature_names);
  if (given == 0 && !known && top.data < sample.records.size() &&
      (IsOneCommaColumn(sample, top) ||
       (options.decimal == ',' && sample.delimiter == ',' && sample.width == 2 &&
        Share(sample.records, 1, IsQuoted) == 0 && Share(sample.LowerHalf(), 0, IsWhole) == 1))) {
    sample = Sample(layout.body, ';');
    top = FindTop(sample, options, hints.feature_names);
  }
  if (top.data < sample.records.size()) SetRows(sample, top, layout);
  if (layout.first_rows.empty())
    return BadInput("no row of numbers was found. If these are sentences, give ‹--format text›");
  layout.delimiter = sample.delimiter;
  layout.width = sample.width;
  layout.features_in_rows = options.transpose;

  const bool short_header = top.header && SetHeader(sample.records[*top.header], layout);
  if (layout.width == 0) return BadInput("its header is blank. Give ‹--header no›");
  const std::size_t start = top.header.value_or(top.data);
  layout.description = fmt::format(
      "{}, {}", layout.width > 1 ? "separated by " + DelimiterName(layout.delimiter) : "one column",
      top.header ? fmt::format("header on line {}", sample.records[start].line) : "no header");
  if (!known && start > (text.starts_with("sep=") ? 1 : 0)) {
    Warn(layout.notes, code::kGuessedLayout,
         "the table starts on line {}; the text above it was left out", sample.records[start].line);
  }
  layout.notes.Add(top.notes);
  if (top.header && !dialect && !known)
    AddFurtherHeaders(Records(sample.records).subspan(start + 1, top.data - start - 1), layout);

  if (dialect) {
    layout.description = dialect->name;
    layout.id_column = 0;
    layout.annotation_columns = dialect->annotation_columns;
    layout.declared_rows = dialect->rows;
    // A GCT's annotation dropped by hand is the one way to ask for its genes as samples.
    const auto& dropped = options.drop_columns;
    layout.features_in_rows = options.transpose || dialect->annotation_columns != 1 ||
                              layout.width < 2 ||
                              (std::count(dropped.begin(), dropped.end(), layout.header[1]) == 0 &&
                               std::count(dropped.begin(), dropped.end(), "2") == 0);
    if (!layout.features_in_rows && hints.feature_names == nullptr)
      layout.notes.Add(code::kGuessedLayout,
                       "its rows were read as samples. If they are genes, give ‹--transpose›");
  } else if (known) {
    FollowExport(*known.kind, sample.records[known.last], layout);
  } else {
    const bool decided = options.ids == Ids::kYes || options.ids == Ids::kNo;
    FindIdColumn(decided ? std::optional(options.ids == Ids::kYes) : std::nullopt, short_header,
                 layout);
  }
  if (options.decimal != 0) {
    layout.decimal = options.decimal;
  } else {
    RETURN_IF_ERROR(ChooseDecimal(hints.decimal, layout));
  }
  if (layout.decimal == ',') layout.description += ", decimal commas";
  return layout;
}

}  // namespace sumcor
