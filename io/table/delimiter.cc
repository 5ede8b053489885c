#include "io/table/delimiter.h"

#include <optional>

#include "core/base/message_text.h"
#include "io/table/dialects.h"
#include "io/table/exports.h"

namespace sumcor {
namespace {

// From the one that is least likely to occur inside a cell.
constexpr std::string_view kDelimiters = "\t;|, ";

// Most rows have the same number of cells.
bool IsRegular(const Sample& sample) {
  std::size_t regular = 0;
  std::size_t padded = 0;
  std::size_t rows = 0;
  for (const Record& record : sample.LowerHalf()) {
    if (record.comment() && record.width() != sample.width) continue;
    ++rows;
    regular += record.width() == sample.width ? 1 : 0;
    // In "1,<tab>2" the tab only follows the delimiter.
    padded += record.cells[0].text.ends_with(',') || record.cells[0].text.ends_with(';') ? 1 : 0;
  }
  return sample.width > 1 && 2 * regular > rows && 2 * padded <= rows;
}

// The numbers that another delimiter would find in a cell of text. "Patient 7" holds none.
std::int64_t HiddenNumbers(const Cell& cell, char delimiter) {
  constexpr std::int64_t kForAStrayQuote = 3;
  if (cell.quote != 0 || !IsText(cell.text)) return 0;
  std::int64_t most = cell.text.find('"') != std::string_view::npos ? kForAStrayQuote : 0;
  for (const char other : kDelimiters) {
    if (other == delimiter) continue;
    const std::vector<std::string_view> parts =
        other == ' ' ? Words(cell.text) : Split(cell.text, other);
    const std::int64_t numbers = std::count_if(
        parts.begin(), parts.end(), [](std::string_view part) { return IsNumber(Trim(part)); });
    if (numbers > (other == ' ' ? 1 : 0)) most = std::max(most, numbers);
  }
  return most;
}

// A line of names, above all rows, splits into as many cells as they have, or as R's, one fewer.
bool HeaderFits(const Sample& sample) {
  for (const Record& record : sample.records) {
    const bool wide =
        record.width() == sample.width ||
        (record.width() == sample.width - 1 && record.width() > 1 && sample.delimiter != ' ');
    if (!wide || record.comment()) continue;
    return std::none_of(record.cells.begin(), record.cells.end(), [&](const Cell& cell) {
      return HoldsNumber(cell) || HiddenNumbers(cell, sample.delimiter) > 0;
    });
  }
  return false;
}

// Higher is better. Nothing if the delimiter is not plainly right.
std::optional<std::pair<int, std::int64_t>> MeritOf(const Sample& sample) {
  if (!IsRegular(sample)) return std::nullopt;
  std::int64_t numbers = 0;
  std::int64_t hidden = 0;
  for (const Record& record : sample.LowerHalf()) {
    for (const Cell& cell : record.cells) {
      numbers += IsNumber(cell.text) ? 1 : 0;
      hidden += HiddenNumbers(cell, sample.delimiter);
    }
  }
  const bool sound = hidden == 0 || hidden < numbers;
  const bool header = HeaderFits(sample);
  if (sample.delimiter == ' ')
    return sound && header ? std::optional(std::pair<int, std::int64_t>(1, 0)) : std::nullopt;
  if (!sound && !header) return std::nullopt;
  return std::pair(header || sample.delimiter == '\t' ? 2 : 0, numbers - hidden);
}

std::size_t NumericBytes(const Sample& sample) {
  std::size_t bytes = 0;
  for (const Record& record : sample.records) {
    for (const Cell& cell : record.cells)
      bytes += record.width() > 1 && IsNumber(cell.text) ? cell.text.size() : 0;
  }
  return sample.width > 1 ? bytes : 0;
}

// Its rows hold mostly numbers, missing or not, and it has few words.
bool HoldsNumbers(const Sample& sample) {
  std::size_t numeric = 0;
  std::size_t regular = 0;
  bool any = false;
  for (const Record& record : sample.records) {
    const std::int64_t numbers =
        std::count_if(record.cells.begin(), record.cells.end(), HoldsNumber);
    const std::int64_t words = std::count_if(record.cells.begin(), record.cells.end(), HoldsText);
    const std::int64_t values = record.width() - words;
    any = any || numbers > 0;
    regular += record.width() == sample.width ? 1 : 0;
    numeric += values > 0 && values >= words - 1 && (values > 1 || record.Filled() <= 2) ? 1 : 0;
  }
  return any && 2 * std::min(numeric, regular) > sample.records.size();
}

// Every row has a few short cells, and some column repeats its labels or holds numbers.
bool HoldsLabels(const Sample& sample) {
  constexpr std::size_t kMaxWords = 4;
  if (sample.delimiter == ' ' || !IsRegular(sample)) return false;
  for (const Record& record : Records(sample.records).subspan(1)) {
    if (record.width() != sample.width) return false;
    for (const Cell& cell : record.cells) {
      if (Words(cell.text).size() > kMaxWords) return false;
    }
  }
  for (std::int64_t c = 1; c < sample.width; ++c) {
    if (DistinctShare(CellsOf(sample.records, c)) <= 0.5 ||
        (sample.width > 2 && Share(sample.LowerHalf(), c, HoldsNumber) == 1))
      return true;
  }
  return false;
}

}  // namespace

Sample ChooseDelimiter(const TableText& table, char expected) {
  const std::string_view text = table.text.substr(table.offset);
  if (text.starts_with("sep=") && text.find('\n') == 5) return {table, text[4]};
  if (expected != 0) {
    if (Sample sample(table, expected); IsRegular(sample)) return sample;
  }
  std::vector<Sample> samples;
  for (const char delimiter : kDelimiters) {
    const std::string_view start = text.substr(0, 1 << 22);
    if (start.find(delimiter) != std::string_view::npos) samples.emplace_back(table, delimiter);
  }
  Sample* winner = nullptr;
  std::optional<std::pair<int, std::int64_t>> highest;
  for (Sample& sample : samples) {
    // Spaces can only win over a delimiter that the header does not fit.
    if (sample.delimiter == ' ' && highest && highest->first > 0) break;
    const auto merit = MeritOf(sample);
    if (merit <= highest) continue;
    highest = merit;
    winner = &sample;
  }
  if (winner != nullptr) return std::move(*winner);
  // No table is plainly right, so take the one that leaves the most text in numbers.
  Sample best(table, ';');
  std::size_t most = NumericBytes(best);
  for (Sample& sample : samples) {
    const std::size_t bytes = NumericBytes(sample);
    const bool first_to_split =
        sample.delimiter != ' ' && best.width <= 1 && sample.width > 1 && !HoldsNumbers(best);
    if (bytes <= most && !first_to_split) continue;
    most = bytes;
    best = std::move(sample);
  }
  return best;
}

bool LooksLikeTable(std::string_view text, char delimiter) {
  if (HasDialect(text)) return true;
  const Sample sample = delimiter != 0 ? Sample({text}, delimiter) : ChooseDelimiter({text}, 0);
  return FindExport(sample) || HoldsNumbers(sample) || HoldsLabels(sample) ||
         (delimiter != 0 && IsRegular(sample));
}

std::string DelimiterName(char delimiter) {
  switch (delimiter) {
    case '\t':
      return "tabs";
    case ',':
      return "commas";
    case ';':
      return "semicolons";
    case ' ':
      return "spaces";
    default:
      return Quote({&delimiter, 1});
  }
}

}  // namespace sumcor
