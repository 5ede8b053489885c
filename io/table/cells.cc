#include "io/table/cells.h"

#include <algorithm>
#include <array>
#include <cctype>

#include <fast_float/fast_float.h>

#include "core/base/strings.h"

namespace sumcor {
namespace {

constexpr std::string_view kNoBreakSpace = "\u00a0";

bool IsDigit(char c) { return c >= '0' && c <= '9'; }

std::string_view TrimCell(std::string_view text) {
  // Nearly every cell starts and ends with a visible ASCII character.
  const auto plain = [](char c) { return static_cast<signed char>(c) > ' '; };
  if (text.empty() || (plain(text.front()) && plain(text.back()))) return text;
  for (std::size_t size = 0; size != text.size();) {
    size = text.size();
    text = Trim(text);
    if (text.starts_with(kNoBreakSpace)) text.remove_prefix(kNoBreakSpace.size());
    if (text.ends_with(kNoBreakSpace)) text.remove_suffix(kNoBreakSpace.size());
  }
  return text;
}

std::optional<double> ParsePlain(std::string_view text, char decimal) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = fast_float::from_chars_advanced(
      text.data(), end, value,
      fast_float::parse_options(fast_float::chars_format::general, decimal));
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

bool Consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// Numbers as spreadsheets and typesetters write them: +1, −1, 1,234.5, 1 234,5 and 1'234.5.
std::optional<double> ParseDecorated(std::string_view text, char decimal) {
  std::string plain;
  if (Consume(text, "-") || Consume(text, "\u2212")) {
    plain = "-";
  } else {
    Consume(text, "+");
  }
  const auto digits = [&] {
    return std::find_if_not(text.begin(), text.end(), IsDigit) - text.begin();
  };
  const auto take = [&](std::size_t count) {
    plain += text.substr(0, count);
    text.remove_prefix(count);
  };
  if (text.starts_with('-')) return std::nullopt;
  if (digits() >= 1 && digits() <= 3 && text.front() != '0') {
    take(digits());
    const std::array<std::string_view, 7> marks = {
        decimal == '.' ? "," : ".", " ", "'", kNoBreakSpace, "\u202f", "\u2009", "\u2019"};
    const auto* mark = std::find_if(marks.begin(), marks.end(),
                                    [&](std::string_view m) { return text.starts_with(m); });
    while (mark != marks.end() && Consume(text, *mark)) {
      if (digits() != 3) return std::nullopt;
      take(3);
    }
  }
  take(text.size());
  return ParsePlain(plain, decimal);
}

}  // namespace

std::string Cell::Unescaped() const {
  std::string out;
  const bool guarded = quote == '"' && text.starts_with('\'') && NeedsApostrophe(text.substr(1));
  for (std::size_t i = guarded ? 1 : 0; i < text.size(); ++i) {
    const bool escape =
        quote != 0 && i + 1 < text.size() && text[i + 1] == quote && text[i] == quote;
    out += text[escape ? ++i : i];
  }
  return out;
}

std::int64_t Record::Filled() const {
  return std::count_if(cells.begin(), cells.end(),
                       [](const Cell& cell) { return !cell.text.empty(); });
}

bool Record::empty() const {
  return std::all_of(cells.begin(), cells.end(),
                     [](const Cell& cell) { return cell.text.empty(); });
}

bool Record::remark() const {
  return Filled() == 1 && std::any_of(cells.begin(), cells.end(), [](const Cell& cell) {
           return Words(cell.text).size() > 2 || cell.text.find(": ") != std::string_view::npos;
         });
}

bool Record::comment() const {
  if (cells.empty() || cells[0].quote != 0 || !cells[0].text.starts_with('#')) return false;
  // A spreadsheet's errors, such as #DIV/0! and #NAME?, are cells.
  const std::string_view text = cells[0].text;
  const bool error = (text.ends_with('!') || text.ends_with('?')) &&
                     text.find_first_of(" abcdefghijklmnopqrstuvwxyz") == std::string_view::npos;
  return !error && !IsMissing(text);
}

void RecordReader::SkipBlanks() {
  while (at_ < text_.size() && (text_[at_] == ' ' || (text_[at_] == '\t' && delimiter_ != '\t')))
    ++at_;
}

bool RecordReader::AtCellEnd() const {
  if (at_ == text_.size()) return true;
  const char c = text_[at_];
  return c == delimiter_ || c == '\n' || c == '\r' || (c == '\t' && delimiter_ == ' ');
}

// False, with nothing consumed, if the quote turns out to be part of a plain cell.
bool RecordReader::ReadQuoted(Record& record) {
  const std::size_t start = at_;
  const char quote = text_[start];
  // Apostrophes are common inside cells, so only double quotes may hold a line break.
  const std::string_view stops = quote == '"' ? "\"" : "'\n";
  std::size_t close = text_.find_first_of(stops, start + 1);
  while (close < text_.size() - 1 && text_[close] == quote && text_[close + 1] == quote) {
    close = text_.find_first_of(stops, close + 2);
  }
  if (close == std::string_view::npos || text_[close] != quote) {
    record.unclosed = record.unclosed || quote == '"';
    return false;
  }
  at_ = close + 1;
  if (delimiter_ != ' ') SkipBlanks();
  if (!AtCellEnd()) {
    at_ = start;
    return false;
  }
  const std::string_view inside = text_.substr(start + 1, close - start - 1);
  line_ += std::count(inside.begin(), inside.end(), '\n');
  record.cells.push_back({TrimCell(inside), quote});
  return true;
}

void RecordReader::ReadRecord(Record& record) {
  record.cells.clear();
  record.line = line_;
  record.offset = at_;
  record.unclosed = false;
  while (true) {
    SkipBlanks();
    if (delimiter_ != ' ' || !AtCellEnd()) {
      const bool quoted = at_ < text_.size() && (text_[at_] == '"' || text_[at_] == '\'');
      if (!quoted || !ReadQuoted(record)) {
        const std::size_t start = at_;
        // Most characters can be passed over with two comparisons.
        const auto may_end = [stop = delimiter_](char c) {
          return c == stop || static_cast<unsigned char>(c) <= '\r';
        };
        at_ = std::find_if(text_.begin() + at_, text_.end(), may_end) - text_.begin();
        while (!AtCellEnd()) ++at_;
        record.cells.push_back({TrimCell(text_.substr(start, at_ - start))});
      }
    }
    if (at_ == text_.size()) return;
    if (const char end = text_[at_++]; end == '\n' || end == '\r') {
      ++line_;
      return;
    }
  }
}

bool RecordReader::NextAny(Record& record) {
  if (at_ >= text_.size()) return false;
  ReadRecord(record);
  for (const std::string& text : missing_) {
    for (Cell& cell : record.cells) cell.text = cell.text == text ? "NA" : cell.text;
  }
  record.next_line = line_;
  record.next_offset = at_;
  return true;
}

bool RecordReader::Next(Record& record) {
  while (NextAny(record)) {
    if (!record.empty()) return true;
  }
  return false;
}

std::optional<double> ParseCell(std::string_view text, char decimal) {
  const std::optional<double> plain = ParsePlain(text, decimal);
  return plain ? plain : ParseDecorated(text, decimal);
}

bool IsNumber(std::string_view text) {
  return (ParseCell(text, '.') || ParseCell(text, ',')) && HasDigit(text);
}

bool IsMissing(std::string_view text) {
  constexpr std::array<std::string_view, 12> kSpellings = {
      "", "na", "nan", "-nan", "n/a", "#n/a", "<na>", "null", "none", "?", ".", "-"};
  return text.size() <= 4 &&
         std::find(kSpellings.begin(), kSpellings.end(), AsciiLower(text)) != kSpellings.end();
}

bool IsMissingLabel(std::string_view text) {
  return IsMissing(text) && text != "-" && AsciiLower(text) != "none";
}

std::optional<double> ParseBoolean(std::string_view text) {
  if (text.size() != 4 && text.size() != 5) return std::nullopt;
  const std::string lower = AsciiLower(text);
  if (lower != "true" && lower != "false") return std::nullopt;
  return lower == "true" ? 1 : 0;
}

bool IsText(std::string_view text) {
  return !IsMissing(text) && !ParseCell(text, '.') && !IsNumber(text) && !ParseBoolean(text);
}

bool IsQuantity(std::string_view text) {
  constexpr std::size_t kLongestUnit = 8;
  const std::size_t start = text.find_first_of("0123456789");
  if (start == std::string_view::npos) return false;
  const std::size_t end = text.find_last_of("0123456789") + 1;
  const std::string_view before = Trim(text.substr(0, start));
  const std::string_view after = text.substr(end);
  const bool sign = before.find_first_not_of("<>=~+-($.") == std::string_view::npos ||
                    before == "€" || before == "£" || before == "≤" || before == "≥";
  // 101A is an ID.
  const bool suffix = after.size() == 1 && std::isalpha(after[0] & 0xff) != 0 && before.empty() &&
                      ParseNumber<std::int64_t>(text.substr(0, end));
  return sign && !suffix && after.size() <= kLongestUnit &&
         IsNumber(text.substr(start, end - start));
}

bool HasDigit(std::string_view text) { return std::any_of(text.begin(), text.end(), IsDigit); }

void AppendCell(std::string_view text, std::string& out) {
  text = Trim(text);
  const bool quoted = text.starts_with('"') || text.starts_with('\'');
  if (quoted) out += NeedsApostrophe(text) ? "\"'" : "\"";
  for (const char c : text)
    out.append(quoted && c == '"' ? 2 : 1, c == '\t' || c == '\n' || c == '\r' ? ' ' : c);
  if (quoted) out += '"';
}

bool NeedsApostrophe(std::string_view text) {
  const std::size_t start = text.find_first_of("=+-@\t\r");
  return start != std::string_view::npos && start == text.find_first_not_of('\'') &&
         !ParseNumber<double>(text);
}

char FirstDelimiter(std::string_view text) {
  text = Trim(text);
  const std::string_view line = text.substr(text.rfind('\n') + 1);
  for (const char delimiter : {'\t', ';', ','}) {
    if (line.find(delimiter) != std::string_view::npos) return delimiter;
  }
  return ' ';
}

}  // namespace sumcor
