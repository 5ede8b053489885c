#include "io/xlsx/sheet_text.h"

#include <algorithm>
#include <array>

#include <fmt/ranges.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/table/cells.h"
#include "io/xlsx/xml.h"

namespace sumcor {
namespace {

// Excel's own limits.
constexpr std::int64_t kMaxSheetRows = 1 << 20;
constexpr std::int64_t kMaxSheetColumns = 1 << 14;

std::string ColumnLetters(std::int64_t column) {
  std::string letters;
  for (++column; column > 0; column = (column - 1) / 26)
    letters.insert(letters.begin(), static_cast<char>('A' + (column - 1) % 26));
  return letters;
}

std::string CellName(std::int64_t row, std::int64_t column) {
  return ColumnLetters(column) + std::to_string(row);
}

// From 0, and −1 if the name has no letters.
std::int64_t ColumnOfCell(std::string_view name) {
  std::int64_t number = 0;
  for (const char c : name.substr(0, 4)) {
    if (c >= 'A' && c <= 'Z') number = 26 * number + (c - 'A' + 1);
  }
  return number - 1;
}

std::int64_t RowOfCell(std::string_view name) {
  return ParseNumber<std::int32_t>(
             name.substr(std::min(name.size(), name.find_first_of("0123456789"))))
      .value_or(0);
}

// What the numbers that are stored as text tell of their decimal mark.
struct TextNumbers {
  bool point = false;
  bool comma = false;
  std::string doubtful;  // A cell that is a number under either.
};

class SheetCells final : public XmlHandler {
 public:
  SheetCells(const Workbook& book, const Sheet& sheet, char decimal)
      : book_(book),
        decimal_(decimal),
        // Shared strings and gaps let a small sheet stand for a vast table.
        most_bytes_(std::min<std::size_t>(MostFileBytes(), (32 << 20) + 4 * sheet.part.size)) {}

  absl::Status Open(std::string_view name, const XmlAttributes& attributes) override {
    if (name == "row") {
      const std::int64_t row = ParseNumber<std::int64_t>(attributes["r"]).value_or(row_ + 1);
      if (row <= row_ || row > kMaxSheetRows) return OutOfPlace();
      row_ = row;
      column_ = -1;
      hidden_ = attributes.IsSet("hidden");
    } else if (name == "c") {
      std::int64_t number = ColumnOfCell(attributes["r"]) + 1;
      if (number == 0) number = column_ + 2;
      if (row_ == 0 || number <= column_ + 1 || number > kMaxSheetColumns) return OutOfPlace();
      column_ = number - 1;
      type_ = attributes["t"];
      style_ = ParseNumber<std::size_t>(attributes["s"]).value_or(0);
      value_.clear();
      formula_ = phonetic_ = false;
    } else if (name == "col" && attributes.IsSet("hidden")) {
      const auto end = [&](const char* key) {
        return std::clamp<std::int64_t>(ParseNumber<int>(attributes[key]).value_or(0), 1,
                                        kMaxSheetColumns);
      };
      hidden_columns_.emplace_back(end("min") - 1, end("max"));
    } else if (const std::vector<std::string_view> ends = name == "mergeCell"
                                                              ? Split(attributes["ref"], ':')
                                                              : std::vector<std::string_view>();
               ends.size() == 2) {
      merges_.push_back(
          {RowOfCell(ends[0]), RowOfCell(ends[1]), ColumnOfCell(ends[0]), ColumnOfCell(ends[1])});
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

  absl::StatusOr<std::string> Finish() {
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
    if (merges_.empty()) return text;
    return WithMergedCells(text, first, last);
  }

  const TextNumbers& text_numbers() const { return text_numbers_; }

  Warnings Notes() const {
    Warnings notes;
    std::vector<std::string> columns;
    for (const auto& [begin, end] : hidden_columns_) {
      for (std::int64_t c = begin; c < std::min(end, width_) && std::ssize(columns) < width_; ++c)
        columns.push_back(ColumnLetters(c));
    }
    const char* const cure = "which were read too. Delete any that are not wanted";
    if (hidden_rows_ > 0)
      Warn(notes, code::kDoubtfulData, "the sheet hides {}, {}", Count(hidden_rows_, "row"), cure);
    if (!columns.empty())
      Warn(notes, code::kDoubtfulData, "the sheet has the hidden columns {}, {}",
           QuoteSome(columns), cure);
    if (!first_merge_.empty())
      Warn(notes, code::kGuessedLayout,
           "merged cells, such as {}, were read as repeating their value", first_merge_);
    return notes;
  }

 private:
  struct Row {
    std::int64_t number;
    std::size_t start;  // In cells_.
    std::int64_t width;
  };

  struct Merge {
    std::int64_t top, bottom, left, right;
  };

  // Only the first of merged cells has the value. A title, alone in its row, stays one cell.
  absl::StatusOr<std::string> WithMergedCells(std::string_view text, std::int64_t first,
                                              std::int64_t last) {
    std::vector<std::vector<std::string_view>> grid;
    for (const std::string_view line : Split(text, '\n')) grid.push_back(Split(line, '\t'));
    std::size_t bytes = text.size();
    for (const Merge& merge : merges_) {
      if (merge.top < first || merge.top > last || merge.left < 0 || merge.left >= width_) continue;
      const std::vector<std::string_view>& line = grid[merge.top - 1];
      const std::string_view value = line[merge.left];
      if (value.empty() || (merge.right > merge.left && std::ranges::count(line, "") + 1 == width_))
        continue;
      if (first_merge_.empty()) first_merge_ = CellName(merge.top, merge.left);
      for (std::int64_t r = merge.top; r <= std::min(merge.bottom, last); ++r) {
        for (std::int64_t c = merge.left; c <= std::min(merge.right, width_ - 1);
             ++c, bytes += value.size())
          grid[r - 1][c] = value;
        if (bytes > most_bytes_) return TooLarge();
      }
    }
    std::string filled;
    for (std::int64_t r = 0; r < last; ++r)
      fmt::format_to(std::back_inserter(filled), "{}\n", fmt::join(grid[r], "\t"));
    return filled;
  }

  // A number that is stored as text gets a decimal point, as the others have.
  std::string WithPoint(std::string text) {
    if (text.find_first_of(".,") == std::string::npos) return text;
    const std::optional<double> point = ParseCell(Trim(text), '.');
    const std::optional<double> comma = ParseCell(Trim(text), ',');
    text_numbers_.point |= point && !comma;
    text_numbers_.comma |= comma && !point;
    if (point && comma && text_numbers_.doubtful.find(',') == std::string::npos)
      text_numbers_.doubtful = fmt::format("cell {} ({})", CellName(row_, column_), Quote(text));
    return comma && (!point || decimal_ == ',') ? fmt::format("{}", *comma) : text;
  }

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
    // XlsxWriter, for one, saves 0 for every formula.
    if (Trim(value_).empty() || (formula_ && book_.uncalculated() && value_ == "0")) {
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
        return WithPoint(std::string(*shared));
      return BadInput("cell {} refers to a text that is not there. Save it again",
                      CellName(row_, column_));
    }
    const auto number =
        type_.empty() || type_ == "n" ? ParseNumber<double>(Trim(value_)) : std::nullopt;
    return number ? book_.Format(*number, style_) : WithPoint(UnescapeCell(value_));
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
  const char decimal_;
  const std::size_t most_bytes_;
  std::string cells_;
  std::vector<Row> rows_;  // Those with a value.
  std::int64_t width_ = 1;
  std::int64_t hidden_rows_ = 0;
  std::vector<std::pair<std::int64_t, std::int64_t>> hidden_columns_;
  std::vector<Merge> merges_;
  std::string first_merge_;
  TextNumbers text_numbers_;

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

}  // namespace

absl::StatusOr<SheetText> TextOfSheet(const Workbook& book, const Sheet& sheet, char decimal,
                                      char expected) {
  std::optional<SheetCells> cells(std::in_place, book, sheet, decimal);
  RETURN_IF_ERROR(ReadXml(sheet.path, sheet.part, *cells));
  if (const TextNumbers found = cells->text_numbers(); decimal == 0 && !found.doubtful.empty()) {
    decimal = found.point != found.comma ? (found.point ? '.' : ',') : expected;
    if (decimal == 0 && (found.comma || found.doubtful.find(',') != std::string::npos)) {
      return BadInput(
          "{} is stored as text, and may have a decimal mark or a thousands separator. Give "
          "‹--decimal point› or ‹--decimal comma›",
          found.doubtful);
    }
    if (decimal == ',')
      RETURN_IF_ERROR(ReadXml(sheet.path, sheet.part, cells.emplace(book, sheet, decimal)));
  }
  ASSIGN_OR_RETURN(std::string text, cells->Finish());
  return SheetText{std::move(text), decimal, cells->Notes()};
}

}  // namespace sumcor
