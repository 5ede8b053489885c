// Cutting delimited text into cells, and reading a cell as a number.
#ifndef SUMCOR_IO_TABLE_CELLS_H_
#define SUMCOR_IO_TABLE_CELLS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace sumcor {

struct Cell {
  std::string_view text;  // Trimmed, and without its outer quotes.
  char quote = 0;

  // With doubled quotes made single, and without the apostrophe of NeedsApostrophe.
  std::string Unescaped() const;
};

struct Record {
  std::vector<Cell> cells;
  std::int64_t line = 0;   // Where it starts, from 1.
  std::size_t offset = 0;  // Likewise, in bytes.
  std::int64_t next_line = 0;
  std::size_t next_offset = 0;
  bool unclosed = false;  // A quote runs to the end of the file.

  std::int64_t width() const { return std::ssize(cells); }
  std::int64_t Filled() const;
  bool empty() const;  // Every cell is.
  bool comment() const;
  bool remark() const;  // It holds one sentence, and nothing else.
};

// The delimiter ' ' stands for any run of spaces and tabs.
class RecordReader {
 public:
  RecordReader(std::string_view text, char delimiter, std::size_t offset = 0, std::int64_t line = 1)
      : text_(text), delimiter_(delimiter), at_(offset), line_(line) {}

  // Cells with these texts, which must outlive it, become NA.
  RecordReader& WithMissing(std::span<const std::string> texts) {
    missing_ = texts;
    return *this;
  }
  // Passes over records whose cells are all empty. False at the end.
  bool Next(Record& record);
  // Gives those too.
  bool NextAny(Record& record);

 private:
  void SkipBlanks();
  bool AtCellEnd() const;
  bool ReadQuoted(Record& record);
  void ReadRecord(Record& record);

  std::string_view text_;
  char delimiter_;
  std::size_t at_;
  std::int64_t line_;
  std::span<const std::string> missing_;
};

// A spreadsheet runs a cell that starts like a formula, quoted or not, unless an apostrophe leads.
// Text that has such apostrophes needs one more, to read back as it was.
bool NeedsApostrophe(std::string_view text);

// For lists of names: the first of tab, semicolon and comma in the last line, or else spaces.
char FirstDelimiter(std::string_view text);

// A number with the given decimal mark, perhaps with its digits grouped in thousands.
std::optional<double> ParseCell(std::string_view text, char decimal);
// With either decimal mark.
bool IsNumber(std::string_view text);
// Empty, NA, NaN and the like.
bool IsMissing(std::string_view text);
// The same, but for "None" and "-", which are common labels.
bool IsMissingLabel(std::string_view text);
// 1 for True and 0 for False, in any case.
std::optional<double> ParseBoolean(std::string_view text);
// Neither missing, nor a number, nor True or False.
bool IsText(std::string_view text);
// A number with a unit or a bound, such as 5 mg, 12% or <0.1.
bool IsQuantity(std::string_view text);
bool HasDigit(std::string_view text);

// Appends a cell to tab-separated text, in a form that RecordReader gives back. Tabs and line ends
// become spaces.
void AppendCell(std::string_view text, std::string& out);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_CELLS_H_
