#include "io/table/numeric_header.h"

#include <cmath>
#include <numeric>
#include <set>

#include "core/matching/id_columns.h"

namespace sumcor {
namespace {

// Evidence is in bits: −log₂ of the chance that a row of data looks like this.
constexpr double kDoubtfulBits = 6.5;
constexpr double kHeaderBits = 13;
constexpr double kPlainBits = 30;
// Each counts once, since one outlying sample or one named control could give it.
constexpr double kOutlyingBits = 6.5;
constexpr double kCornerBits = 6.5;
constexpr double kBitsPerEvenStep = 4;

using Row = std::vector<double>;

bool CellsCountUp(std::span<const Cell> cells) {
  std::vector<std::string> names;
  for (const Cell& cell : cells) names.emplace_back(cell.text);
  return CountsFrom(names) >= 0 && std::all_of(cells.begin(), cells.end(), IsWhole);
}

// The numbers of the first row and of those below it, with NaN for any other cell.
struct Numbers {
  Numbers(const Record& first_record, Records records) {
    const auto add = [&](const Record& record) {
      Row& row = rows.emplace_back();
      std::vector<bool>& wholes = whole.emplace_back();
      for (const Cell& cell : record.cells) {
        row.push_back(ParseCell(cell.text, '.').value_or(ParseCell(cell.text, ',').value_or(NAN)));
        wholes.push_back(IsWhole(cell));
      }
    };
    add(first_record);
    for (const Record& record : records) {
      if (record.width() == first_record.width()) add(record);
    }
    for (std::size_t c = 0; c < rows[0].size(); ++c) {
      if (!std::isnan(rows[0][c]) && Share(records, c, HoldsText) <= 0.5) columns.push_back(c);
    }
  }

  // For a trait that the first row has in each of `count` places: 0 if another row does too.
  template <typename Trait>
  double Surprise(std::size_t count, Trait has) const {
    std::vector<double> having(count, 0.5);
    std::vector<double> present(count, 1);
    for (std::size_t r = 0; r < rows.size(); ++r) {
      std::size_t places = 0;
      for (std::size_t i = 0; i < count; ++i) {
        if (std::isnan(rows[r][columns[i]])) continue;
        places += has(r, i) ? 1 : 0;
        having[i] += r > 0 && has(r, i) ? 1 : 0;
        present[i] += r > 0 ? 1 : 0;
      }
      if ((places == count) != (r == 0)) return 0;
    }
    double bits = 0;
    for (std::size_t i = 0; i < count; ++i) bits -= std::log2(having[i] / present[i]);
    return bits;
  }

  double At(std::size_t r, std::size_t i) const { return rows[r][columns[i]]; }
  double Step(std::size_t r, std::size_t i) const { return At(r, i + 1) - At(r, i); }

  std::vector<Row> rows;
  std::vector<std::vector<bool>> whole;
  std::vector<std::size_t> columns;  // Where the first row has a number.
};

double RunBits(const Numbers& numbers) {
  const std::size_t count = numbers.columns.size();
  if (count < 3) return 0;
  const double way = numbers.Step(0, 0);
  const auto even = [&](std::size_t r, std::size_t i) {
    return std::abs(numbers.Step(r, i + 1) - numbers.Step(r, i)) <
           0.1 * std::abs(numbers.Step(r, i));
  };
  return numbers.Surprise(count - 1, [&](auto r, auto i) { return numbers.Step(r, i) * way > 0; }) +
         std::min(numbers.Surprise(count - 2, even),
                  kBitsPerEvenStep * static_cast<double>(count - 2));
}

// Nearly every cell is far outside the range of its column.
bool IsOutlying(const Numbers& numbers) {
  if (numbers.rows.size() < 6 && numbers.columns.size() < 8) return false;
  std::size_t outside = 0;
  for (const std::size_t c : numbers.columns) {
    double least = INFINITY;
    double most = -INFINITY;
    for (std::size_t r = 1; r < numbers.rows.size(); ++r) {
      least = std::fmin(least, numbers.rows[r][c]);
      most = std::fmax(most, numbers.rows[r][c]);
    }
    const double value = numbers.rows[0][c];
    outside += std::max(least - value, value - most) > 2 * (most - least) ? 1 : 0;
  }
  return 5 * outside >= 4 * numbers.columns.size();
}

// Some cell has no digit, above cells that all have one.
bool HeadsItsIds(const Record& first, Records below) {
  for (std::int64_t c = 0; c < first.width(); ++c) {
    const Cell& cell = first.cells[c];
    const bool above_text = !HoldsDigit(cell) && Share(below, c, HoldsText) > 0.5;
    if ((above_text || (HoldsText(cell) && !HoldsDigit(cell))) && Share(below, c, HoldsDigit) == 1)
      return true;
  }
  return false;
}

}  // namespace

bool HasHeaderForm(const Record& first, Records below, std::int64_t width) {
  if (below.empty()) return false;
  const Cell& corner = first.cells[0];
  const std::span<const Cell> names = std::span(first.cells).subspan(first.width() > 1 ? 1 : 0);
  const auto all = [&](auto test) { return std::all_of(names.begin(), names.end(), test); };
  const bool ids_below = Share(below, 0, HoldsText) > 0.5 || ColumnCountsUp(below, 0);
  if (all(IsQuoted) && Share(below, width - 1, IsQuoted) == 0) return true;
  if (first.width() == width - 1)
    return ids_below && !HoldsText(corner) && Share(below, 0, HoldsText) > 0.5;
  if (first.width() != width) return false;
  if (NamesIds(corner.text) || (HoldsText(corner) && Share(below, 0, HoldsText) == 0 && width > 1))
    return true;
  const std::vector<std::string> numbers = CellsOf(below, 0);
  const bool numbered_below = Share(below, 0, IsWhole) == 1 && DistinctShare(numbers) == 1 &&
                              std::ranges::count(numbers, "") == 0;
  if (corner.text.empty() &&
      (ids_below || CellsCountUp(names) || (numbered_below && all(HoldsText))))
    return true;
  const bool fractions_below = Share(below, width - 1, IsWhole) < 0.2;
  if (CellsCountUp(first.cells))
    return width >= 8 || (fractions_below && (width >= 3 || corner.text == "0"));
  return HoldsText(corner) && width > 3 && fractions_below && CellsCountUp(names);
}

Likeness JudgeFirstRow(const Record& first, Records below) {
  const Numbers numbers(first, below);
  const std::size_t count = numbers.columns.size();
  std::set<double> distinct;
  for (std::size_t i = 0; i < count; ++i) distinct.insert(numbers.At(0, i));
  if (numbers.rows.size() < 2 || count == 0 || distinct.size() < count) return Likeness::kData;

  const double whole_bits =
      numbers.Surprise(count, [&](auto r, auto i) { return numbers.whole[r][numbers.columns[i]]; });
  std::vector<Cell> names;
  names.reserve(numbers.columns.size());
  for (const std::size_t c : numbers.columns) names.push_back(first.cells[c]);
  const bool counts_up = CellsCountUp(names);
  const double counting_bits =
      counts_up ? numbers.Surprise(
                      count, [&](auto r, auto i) { return numbers.At(r, i) == numbers.At(0, i); })
                : 0;
  double bits = std::max(whole_bits + RunBits(numbers), counting_bits);
  const bool all_whole = std::all_of(numbers.columns.begin(), numbers.columns.end(),
                                     [&](std::size_t c) { return numbers.whole[0][c]; });
  if ((all_whole || bits > 0) && IsOutlying(numbers)) bits += kOutlyingBits;
  if (all_whole && HeadsItsIds(first, below)) bits += kCornerBits;

  if (bits >= kHeaderBits && count > 1)
    return bits >= kPlainBits ? Likeness::kPlainlyHeader : Likeness::kHeader;
  const bool as_pandas_writes = counts_up && numbers.At(0, 0) == 0 && count > 1;
  return bits >= kDoubtfulBits || as_pandas_writes ? Likeness::kDoubtful : Likeness::kData;
}

}  // namespace sumcor
