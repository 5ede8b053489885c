#include "io/xlsx/sheet_reader.h"

#include <algorithm>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/base/reader_checks.h"
#include "io/table/cells.h"
#include "io/table/table_reader.h"
#include "io/xlsx/workbook.h"
#include "io/xlsx/xml.h"

namespace sumcor {
namespace {

// Excel's own limits.
constexpr std::int64_t kMaxSheetRows = 1 << 20;
constexpr std::int64_t kMaxSheetColumns = 1 << 14;

std::string CellName(std::int64_t row, std::int64_t column) {
  std::string letters;
  for (++column; column > 0; column = (column - 1) / 26)
    letters.insert(letters.begin(), static_cast<char>('A' + (column - 1) % 26));
  return letters + std::to_string(row);
}

// Ends the reading at the first cell with a value.
class FirstValue final : public XmlHandler {
 public:
  absl::Status Open(std::string_view name, const XmlAttributes&) override {
    return name == "v" || name == "is" ? absl::CancelledError() : absl::OkStatus();
  }
};

class SheetText final : public XmlHandler {
 public:
  SheetText(const Workbook& book, const Sheet& sheet)
      : book_(book),
        // Shared strings and gaps let a small sheet stand for a vast table.
        most_bytes_(std::min<std::size_t>(MostFileBytes(), (32 << 20) + 4 * sheet.part.size)) {}

  absl::Status Open(std::string_view name, const XmlAttributes& attributes) override {
    if (name == "row") {
      const std::int64_t row = ParseNumber<std::int64_t>(attributes["r"]).value_or(row_ + 1);
      if (row <= row_ || row > kMaxSheetRows) return OutOfPlace();
      row_ = row;
      column_ = -1;
      hidden_ = attributes["hidden"] == "1" || attributes["hidden"] == "true";
    } else if (name == "c") {
      std::int64_t number = 0;
      for (const char c : attributes["r"].substr(0, 4)) {
        if (c >= 'A' && c <= 'Z') number = 26 * number + (c - 'A' + 1);
      }
      if (number == 0) number = column_ + 2;
      if (row_ == 0 || number <= column_ + 1 || number > kMaxSheetColumns) return OutOfPlace();
      column_ = number - 1;
      type_ = attributes["t"];
      style_ = ParseNumber<std::size_t>(attributes["s"]).value_or(0);
      value_.clear();
      formula_ = phonetic_ = false;
    } else if (name == "f" || name == "rPh") {
      (name == "f" ? formula_ : phonetic_) = true;
    }
    return absl::OkStatus();
  }

  absl::Status Close(std::string_view name, std::string_view text) override {
    if (name == "rPh") phonetic_ = false;
    if (name == "v") value_ = text;
    if (name == "t" && !phonetic_) value_ += text;
    if (value_.size() > most_bytes_) return TooLarge();
    return name == "c" && column_ >= 0 ? AddCell() : absl::OkStatus();
  }

  absl::StatusOr<std::string> Finish() const {
    const std::int64_t first = rows_.empty() ? 1 : rows_[0].number;
    const std::int64_t last = rows_.empty() ? 0 : rows_.back().number;
    if (cells_.size() + (last - first + 1) * width_ > most_bytes_) return TooLarge();
    std::string text(first - 1, '\n');
    auto row = rows_.begin();
    for (std::int64_t number = first; number <= last; ++number) {
      std::int64_t width = 1;
      if (row->number == number) {
        const std::size_t end = row + 1 == rows_.end() ? cells_.size() : row[1].start;
        text.append(cells_, row->start, end - row->start);
        width = (row++)->width;
      }
      text.append(width_ - width, '\t') += '\n';
    }
    return text;
  }

  std::int64_t hidden_rows() const { return hidden_rows_; }
  bool has_fractions() const { return has_fractions_; }

 private:
  struct Row {
    std::int64_t number;
    std::size_t start;  // In cells_.
    std::int64_t width;
  };

  absl::Status OutOfPlace() const {
    return BadInput(
        "a cell after {} is out of order, or beyond the limits of a sheet. Save it again",
        CellName(row_, std::max<std::int64_t>(0, column_)));
  }
  absl::Status TooLarge() const {
    return BadInput(
        "its cells, with the gaps between them, are beyond the limit. Clear what lies outside the "
        "table, or save it as CSV");
  }

  absl::StatusOr<std::string> TextOfCell() {
    if (Trim(value_).empty()) {
      if (!formula_ || type_ == "str") return "";
      return BadInput(
          "cell {} has a formula with no saved result. Open the workbook in a spreadsheet "
          "program, and save it",
          CellName(row_, column_));
    }
    if (type_ == "b") return value_ == "0" || value_ == "false" ? "FALSE" : "TRUE";
    if (type_ == "d") {
      std::replace(value_.begin(), value_.end(), 'T', ' ');
      const std::size_t midnight = value_.find(" 00:00:00");
      return value_.substr(0, std::min<std::size_t>(midnight, 19));
    }
    if (type_ == "s") {
      const auto index = ParseNumber<std::size_t>(Trim(value_));
      if (const auto shared = index ? book_.SharedString(*index) : std::nullopt)
        return std::string(*shared);
      return BadInput("cell {} refers to a text that is not there. Save it again",
                      CellName(row_, column_));
    }
    const auto number =
        type_.empty() || type_ == "n" ? ParseNumber<double>(Trim(value_)) : std::nullopt;
    if (!number) return UnescapeCell(value_);
    std::string text = book_.Format(*number, style_);
    has_fractions_ = has_fractions_ || text.find('.') != std::string::npos;
    return text;
  }

  absl::Status AddCell() {
    ASSIGN_OR_RETURN(const std::string text, TextOfCell());
    if (Trim(text).empty()) return absl::OkStatus();
    if (rows_.empty() || rows_.back().number != row_) {
      rows_.push_back({row_, cells_.size(), 1});
      hidden_rows_ += hidden_ ? 1 : 0;
    }
    cells_.append(std::max<std::int64_t>(0, column_ + 1 - rows_.back().width), '\t');
    width_ = std::max(width_, rows_.back().width = column_ + 1);
    AppendCell(text, cells_);
    return cells_.size() > most_bytes_ ? TooLarge() : absl::OkStatus();
  }

  const Workbook& book_;
  const std::size_t most_bytes_;
  std::string cells_;
  std::vector<Row> rows_;  // Those with a value.
  std::int64_t width_ = 1;
  std::int64_t hidden_rows_ = 0;
  bool has_fractions_ = false;

  // The cell that is being read.
  std::int64_t row_ = 0;
  std::int64_t column_ = -1;
  std::string type_;
  std::string value_;
  std::size_t style_ = 0;
  bool hidden_ = false;
  bool formula_ = false;
  bool phonetic_ = false;
};

// Empty and hidden sheets are no candidates, but may be asked for.
absl::StatusOr<const Sheet*> ChooseSheet(const Workbook& book, const ReadOptions& options) {
  std::vector<std::string> names;
  for (const Sheet& sheet : book.sheets()) {
    if (sheet.name == options.variable) return &sheet;
  }
  for (const Sheet& sheet : book.sheets()) {
    FirstValue first;
    const absl::Status read =
        sheet.hidden ? absl::OkStatus() : ReadXml(sheet.path, sheet.part, first);
    if (!absl::IsCancelled(read)) RETURN_IF_ERROR(read);
    if (!read.ok()) names.push_back(sheet.name);
  }
  if (names.empty()) return BadInput("its visible sheets are empty. Check the file");
  ASSIGN_OR_RETURN(const std::string name, ChooseVariable(names, options));
  return &*std::find_if(book.sheets().begin(), book.sheets().end(),
                        [&](const Sheet& sheet) { return sheet.name == name; });
}

absl::StatusOr<View> ReadSheet(const Workbook& book, const Sheet& sheet, ReadOptions options,
                               const ReadHints& hints) {
  std::string text;
  std::int64_t hidden_rows = 0;
  {
    SheetText cells(book, sheet);
    RETURN_IF_ERROR(ReadXml(sheet.path, sheet.part, cells));
    ASSIGN_OR_RETURN(text, cells.Finish());
    hidden_rows = cells.hidden_rows();
    if (cells.has_fractions()) options.decimal = '.';
  }
  options.delimiter = '\t';
  ASSIGN_OR_RETURN(View view, ReadTable(text, options, hints));
  view.reading.delimiter = 0;
  const std::string tabs = "separated by tabs";
  if (const std::size_t at = view.origin.layout.find(tabs); at != std::string::npos)
    view.origin.layout.replace(at, tabs.size(), "sheet " + Quote(sheet.name));
  if (hidden_rows > 0) {
    Warn(view.notes, code::kDoubtfulData,
         "the sheet hides {}, which were read too. Delete any that are not wanted",
         Count(hidden_rows, "row"));
  }
  return view;
}

}  // namespace

absl::StatusOr<View> ReadXlsx(const Container& file, const ReadOptions& options) {
  ASSIGN_OR_RETURN(const Workbook book, Workbook::Open(file.bytes));
  ASSIGN_OR_RETURN(const Sheet* sheet, ChooseSheet(book, options));
  absl::StatusOr<View> view = ReadSheet(book, *sheet, options, file.hints);
  RETURN_IF_ERROR(At("sheet " + Quote(sheet->name), view.status()));
  return view;
}

}  // namespace sumcor
