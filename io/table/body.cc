#include "io/table/body.h"

#include <algorithm>
#include <cmath>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/missing_values.h"
#include "core/data/view_checks.h"

namespace sumcor {
namespace {

std::string ListLines(const std::vector<std::int64_t>& lines) {
  constexpr std::size_t kShown = 5;
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < std::min(lines.size(), kShown); ++i)
    shown.push_back(std::to_string(lines[i]));
  return fmt::format(
      "line{} {}{}", lines.size() == 1 ? "" : "s", Join(shown, ", "),
      lines.size() > kShown ? fmt::format(" and {} more", lines.size() - kShown) : "");
}

absl::Status CheckWidth(const TableLayout& layout, const Record& row, bool last) {
  if (row.unclosed) {
    return BadInput(
        "line {}: a quote is never closed. Close it, or copy the file again if it is cut off",
        row.line);
  }
  const auto extra = row.cells.begin() + std::min(row.width(), layout.width);
  if (row.width() >= layout.width &&
      std::all_of(extra, row.cells.end(), [](const Cell& cell) { return cell.text.empty(); })) {
    return absl::OkStatus();
  }
  return BadInput("line {} has {}, but the table has {}. {}", row.line, Count(row.width(), "field"),
                  layout.width,
                  last && row.width() < layout.width
                      ? "The file may be cut off: copy it again, or remove that line"
                      : "Give every row the same fields, with empty ones for missing cells, and "
                        "quote any text that holds the "
                        "delimiter, or name it with ‹--delimiter›");
}

absl::Status BadCell(const TableLayout& layout, const Record& row, std::int64_t column,
                     std::int64_t number_columns) {
  const std::string_view text = row.cells[column].text;
  const std::string place = layout.Place(row.line, column);

  if (ParseCell(text, layout.decimal)) {
    return BadInput("{}: {} is not finite. Replace it, or remove the row from every view", place,
                    Quote(text));
  }
  if (IsNumber(text)) {
    return BadInput(
        "{}: {} does not have the decimal mark '{}' of the other cells. Use one mark throughout",
        place, Quote(text), layout.decimal);
  }
  if (text == layout.NameOf(column))
    return BadInput("{}: the header is repeated. Remove that line", place);
  if (IsQuantity(text)) {
    return BadInput("{}: {} is not a number. Write a plain number in its place", place,
                    Quote(text));
  }
  if (number_columns > 1 && std::none_of(row.cells.begin(), row.cells.end(), HoldsNumber)) {
    return BadInput(
        "{}: {} is not a number, and nor is any cell of that line. If it is a second header or a "
        "remark, remove it; if a sample, write NA",
        place, Quote(text));
  }
  const auto whole_or_text = [](const Cell& cell) { return IsWhole(cell) || HoldsText(cell); };
  const bool may_be_ids = Share(layout.first_rows, column, whole_or_text) == 1 &&
                          DistinctShare(CellsOf(layout.first_rows, column)) > 0.9;
  const std::string name = layout.Argument(column);
  return BadInput("{}: {} is not a number. Mend the cell, or {}", place, Quote(text),
                  may_be_ids
                      ? fmt::format("if the column names the samples, give ‹--id-column {}›", name)
                      : fmt::format("give ‹--categorical {0}› if the column holds labels, or leave "
                                    "it out with ‹--drop-column {0}›",
                                    name));
}

// Sentences under the table, each in one cell, with nothing else after them.
bool StartsFootnotes(const Record& first, RecordReader rest) {
  if (!first.remark()) return false;
  for (Record row; rest.Next(row);) {
    if (row.Filled() > 1) return false;
  }
  return true;
}

class BodyReader {
 public:
  BodyReader(const TableLayout& layout, const ColumnPlan& plan, const ReadOptions& options)
      : layout_(layout),
        plan_(plan),
        missing_(options.missing),
        codes_(MissingCodes(options.missing_values)),
        reader_(layout.Rows()),
        end_(layout.body.text.find_last_not_of(" \t\r\n")) {
    const std::string_view text = layout.body.text;
    // Every row takes a line, and every cell a byte.
    const std::size_t lines =
        1 + std::count_if(text.begin(), text.end(), [](char c) { return c == '\n' || c == '\r'; });
    body_.number_columns = plan.numbers;
    body_.values = Buffer<double>(std::min(lines * plan.numbers.size(), text.size() + 1));
    for (const std::int64_t c : plan.labels) body_.labels[c];
  }

  absl::StatusOr<TableBody> Read() {
    std::vector<std::int64_t> commented;
    bool may_end = true;
    bool after_gap = false;
    for (Record row; reader_.NextAny(row);) {
      if (row.empty()) {
        if (IsEmptySample(row) && plan_.views < 0) AddEmpty(row);
        after_gap = true;
        continue;
      }
      if (row.comment() && (layout_.comments || row.width() != layout_.width)) {
        if (row.width() == layout_.width && layout_.width > 1) commented.push_back(row.line);
        continue;
      }
      if (std::exchange(after_gap, false) && layout_.width > 1 && row.Filled() == 1 &&
          std::exchange(may_end, false) && StartsFootnotes(row, reader_)) {
        Warn(body_.notes, code::kLeftOutRows,
             "the text under the table, from line {}, was left out", row.line);
        break;
      }
      RETURN_IF_ERROR(Add(row));
    }
    if (marked_ > 0)
      Warn(body_.notes, code::kLeftOutRows,
           "left out {} marked with +, such as decoys and contaminants", Count(marked_, "row"));
    if (!commented.empty())
      Warn(body_.notes, code::kLeftOutRows, "left out {}, commented out with #",
           ListLines(commented));
    return std::move(body_);
  }

 private:
  // One column has no delimiter to mark a sample, so there a blank line is one, unless every other
  // line is blank.
  bool IsEmptySample(const Record& row) const {
    if (layout_.width > 1) return row.width() >= layout_.width;
    const std::vector<Record>& rows = layout_.first_rows;
    return (!row.cells.empty() && IsQuoted(row.cells[0])) ||
           (row.line > rows[0].line && row.offset < end_ &&
            rows.back().line - rows[0].line < 2 * (std::ssize(rows) - 1));
  }

  double* NewRow(const Record& row) {
    body_.lines.push_back(row.line);
    return body_.values.data() + body_.rows++ * body_.width();
  }

  void AddEmpty(const Record& row) {
    body_.empty_rows.push_back(body_.rows);
    std::fill_n(NewRow(row), body_.width(), NAN);
    for (auto& [column, labels] : body_.labels) labels.emplace_back();
  }

  absl::Status Add(const Record& row) {
    if (row.width() != layout_.width || row.unclosed)
      RETURN_IF_ERROR(CheckWidth(layout_, row, row.next_offset > end_));
    const auto is_missing = [](const Cell& cell) { return IsMissing(cell.text); };
    if (plan_.views >= 0 && row.cells[plan_.views].Unescaped() != plan_.view)
      return absl::OkStatus();
    if (std::ranges::any_of(plan_.marks,
                            [&](std::int64_t c) { return row.cells[c].Unescaped() == "+"; })) {
      ++marked_;
      return absl::OkStatus();
    }
    if (plan_.ids >= 0 && std::all_of(row.cells.begin(), row.cells.end(), is_missing)) {
      AddEmpty(row);
      return absl::OkStatus();
    }
    double* out = NewRow(row);
    for (const std::int64_t c : body_.number_columns) {
      const std::optional<double> value = ParseCell(row.cells[c].text, layout_.decimal);
      *out++ = value && std::isfinite(*value) && !IsCode(value) ? *value
                                                                : OddCell(row, c, IsCode(value));
    }
    for (auto& [column, labels] : body_.labels) {
      const Cell& cell = row.cells[column];
      const bool coded = !codes_.empty() && column != plan_.ids && column != plan_.features &&
                         IsCode(ParseCell(cell.text, layout_.decimal));
      labels.push_back(coded ? "" : cell.Unescaped());
    }
    return absl::OkStatus();
  }

  bool IsCode(std::optional<double> value) const {
    return !codes_.empty() && std::ranges::count(codes_, value) > 0;
  }

  double OddCell(const Record& row, std::int64_t column, bool is_code) {
    constexpr std::size_t kMostWords = 5;
    const std::string_view text = row.cells[column].text;
    if (const std::optional<double> truth = ParseBoolean(text)) return *truth;
    if (is_code || IsMissing(text)) {
      if (missing_ == Missing::kRefuse && body_.gap.ok() && plan_.needed[column])
        body_.gap = MissingCell("{}: the value is missing ({}). {}",
                                layout_.Place(row.line, column), Quote(text), kCureForMissing);
    } else if (plan_.needed[column]) {
      if (!body_.faults.contains(column))
        body_.faults[column] = BadCell(layout_, row, column, body_.width());
      if (body_.words.size() <= kMostWords && !IsNumber(text) && text != layout_.NameOf(column))
        body_.words.emplace(text);
    }
    if (body_.words.size() > kMostWords) body_.words.emplace();
    return NAN;
  }

  const TableLayout& layout_;
  const ColumnPlan& plan_;
  Missing missing_;
  std::vector<double> codes_;
  std::int64_t marked_ = 0;
  RecordReader reader_;
  std::size_t end_;  // The last character that is not white space.
  TableBody body_;
};

}  // namespace

void TableBody::RemoveRows(const std::vector<std::int64_t>& unwanted) {
  if (unwanted.empty()) return;
  std::int64_t kept = unwanted[0];
  for (std::int64_t r = kept; r < rows; ++r) {
    if (std::binary_search(unwanted.begin(), unwanted.end(), r)) continue;
    std::copy_n(values.data() + r * width(), width(), values.data() + kept * width());
    for (auto& [column, cells] : labels) cells[kept] = std::move(cells[r]);
    lines[kept++] = lines[r];
  }
  rows = kept;
  lines.resize(rows);
  for (auto& [column, cells] : labels) cells.resize(rows);
}

absl::Status TableBody::Refusal(const TableLayout& layout) const {
  constexpr std::size_t kMostColumns = 30;
  if (faults.empty()) return gap;
  std::string text = MarkedMessage(faults.begin()->second);
  if (faults.size() > kMostColumns) {
    text += fmt::format(
        ". {} more columns do not hold only numbers. To keep one block of columns, give "
        "‹--columns›",
        faults.size() - 1);
  } else if (faults.size() > 1) {
    text += fmt::format(". In all, {} columns do not hold only numbers. To leave them out, give",
                        faults.size());
    for (const auto& [column, fault] : faults)
      text += fmt::format(" ‹--drop-column {}›", layout.Argument(column));
  }
  // An empty word stands for too many to list.
  if (!words.empty() && !words.begin()->empty()) {
    text += ". If such cells are missing values, give";
    for (const std::string& word : words) text += fmt::format(" ‹--missing-value {}›", Quote(word));
    text += " and ‹--missing mean›";
  } else if (!gap.ok()) {
    text += ". It has missing cells too, which need ‹--missing mean› or ‹--missing drop›";
  }
  return BadInput("{}", text);
}

std::string TableBody::LinesOf(const std::vector<std::int64_t>& some_rows) const {
  std::vector<std::int64_t> numbers(some_rows.size());
  std::transform(some_rows.begin(), some_rows.end(), numbers.begin(),
                 [&](std::int64_t r) { return lines[r]; });
  return ListLines(numbers);
}

absl::StatusOr<TableBody> ReadBody(const TableLayout& layout, const ColumnPlan& plan,
                                   const ReadOptions& options) {
  return BodyReader(layout, plan, options).Read();
}

}  // namespace sumcor
