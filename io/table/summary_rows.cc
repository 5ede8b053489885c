#include "io/table/summary_rows.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/table/cells.h"

namespace sumcor {
namespace {

constexpr std::int64_t kMaxRows = 8;

// Samples equal a column's extremes and median all the time, so those come last, and count only
// beside one of the others.
enum Statistic {
  kSum,
  kMean,
  kDeviation,
  kError,
  kVariation,
  kCount,
  kLeast,
  kMost,
  kMedian,
  kStatistics
};

std::array<double, kStatistics> StatisticsOf(const DenseMatrix& matrix, std::int64_t column,
                                             std::int64_t rows) {
  std::vector<double> values;
  for (std::int64_t r = 0; r < rows; ++r) {
    if (!std::isnan(matrix(r, column))) values.push_back(matrix(r, column));
  }
  if (values.empty()) return {};
  const auto count = static_cast<double>(values.size());
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  double squares = 0;
  for (const double value : values) squares += std::pow(value - sum / count, 2);
  const double deviation = std::sqrt(squares / std::max(1.0, count - 1));
  std::sort(values.begin(), values.end());
  return {sum,
          sum / count,
          deviation,
          deviation / std::sqrt(count),
          100 * deviation * count / sum,
          count,
          values.front(),
          values.back(),
          (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2};
}

// A spreadsheet shows a statistic to a few digits.
bool IsRounded(double shown, double exact) {
  return std::isnan(shown) ||
         (std::isfinite(exact) && std::abs(shown - exact) <= 1e-3 * std::abs(exact)) ||
         (shown != 0 && (shown == std::round(100 * exact) / 100 ||
                         (shown != std::round(shown) && shown == std::round(10 * exact) / 10)));
}

// Whether each row from `first` on is one statistic of the rows above, in every column.
bool AreSummaries(const DenseMatrix& matrix, std::int64_t first, bool only_sums) {
  std::vector<unsigned> fits(matrix.rows - first, only_sums ? 1U << kSum : (1U << kStatistics) - 1);
  for (std::int64_t c = 0; c < matrix.cols; ++c) {
    const std::array<double, kStatistics> statistics = StatisticsOf(matrix, c, first);
    for (std::int64_t r = first; r < matrix.rows; ++r) {
      if (std::isnan(matrix(r, c)) && c == 0) return false;
      for (int s = 0; s < kStatistics; ++s) {
        if (!IsRounded(matrix(r, c), statistics[s])) fits[r - first] &= ~(1U << s);
      }
      if (fits[r - first] == 0) return false;
    }
  }
  return std::any_of(fits.begin(), fits.end(),
                     [](unsigned set) { return (set & (1U << kSum | 1U << kMean)) != 0; });
}

bool MostHaveDigits(const std::vector<std::string>& ids) {
  return 4 * std::count_if(ids.begin(), ids.end(), HasDigit) >= 3 * std::ssize(ids);
}

// How surely an ID names no sample: 0, 1 if it could well be a name too, 2, or 3 if it could not.
int NoteLikeness(const Record& row, std::int64_t ids, bool of_features) {
  if (ids >= row.width()) return 0;
  const std::string_view id = row.cells[ids].text;
  // The lines that HTSeq and STAR add to their counts.
  if (id.starts_with("__") ||
      std::ranges::count(Words("N_unmapped N_multimapping N_noFeature N_ambiguous"), id) > 0)
    return 3;
  std::string word = AsciiLower(id);
  std::erase_if(
      word, [](char c) { return std::string_view(" _.:%()-").find(c) != std::string_view::npos; });
  const auto among = [&](std::string_view names) {
    return !of_features && std::ranges::count(Words(names), word) > 0;
  };
  if (among("mean average median sd std stdev stddev standarddeviation variance lod loq lloq uloq "
            "maxlod platelod missingdatafreq normalization"))
    return 2;
  return among("min max minimum maximum sum total n count se sem cv range missing") ||
                 (id.ends_with('%') && !of_features)
             ? 1
             : 0;
}

std::vector<Record> LastRecords(const TableLayout& layout) {
  constexpr int kMostLines = 40;
  const TableText& body = layout.body;
  std::size_t start = body.text.size();
  for (int lines = 0; lines < kMostLines && start > body.offset + 1; ++lines)
    start = std::max(body.offset, body.text.rfind('\n', start - 2) + 1);
  RecordReader reader(body.text, layout.delimiter, start);
  std::vector<Record> records;
  for (Record record; reader.NextAny(record);) records.push_back(record);
  return records;
}

}  // namespace

void LeaveOutNamedRows(std::int64_t ids, TableLayout& layout) {
  std::vector<Record>& first = layout.first_rows;
  const auto likeness = [&](const Record& row) {
    return NoteLikeness(row, ids, layout.features_in_rows);
  };
  if (ids < 0 || 2 * std::ranges::count_if(first, likeness) >= std::ssize(first)) return;
  const bool numbered = Share(first, ids, HoldsDigit) > 0.5;
  // Among samples with plain names, one may be called Mean.
  const auto leave_out = [&](Records rows, bool set_apart) {
    std::vector<std::string> names;
    int most = 0;
    for (const Record& row : rows) {
      if (ids < row.width() && row.Filled() > 1) names.push_back(row.cells[ids].Unescaped());
      if (row.Filled() > 1) most = std::max(most, likeness(row));
    }
    if (most < 2 || !(most == 3 || numbered || set_apart || names.size() > 1)) return false;
    Warn(layout.notes, code::kLeftOutRows, "left out {}: statistics of the other samples",
         QuoteSome(names));
    return true;
  };

  const std::vector<Record> last = LastRecords(layout);
  const auto is_sample = [&](const Record& row) { return row.Filled() > 1 && likeness(row) == 0; };
  auto end = std::find_if(last.rbegin(), last.rend(), is_sample).base();
  // After a gap, one such name tells what the rest are, unless they are named as the samples are.
  auto block =
      std::find_if(last.rbegin(), last.rend(), [&](const Record& row) {
        return ids < row.width() && is_sample(row) && (!numbered || HoldsDigit(row.cells[ids]));
      }).base();
  const bool set_apart = block != last.end() && block->empty();
  if (set_apart) end = block;
  if (end != last.begin() && leave_out({end, last.end()}, set_apart)) {
    layout.body.text = layout.body.text.substr(0, end->offset);
    std::erase_if(first, [&](const Record& row) { return row.offset >= end->offset; });
  }
  const auto start = std::ranges::find_if_not(first, likeness);
  if (start == first.end() || !leave_out({first.begin(), start}, false)) return;
  layout.body.offset = start->offset;
  layout.body.line = start->line;
  first.erase(first.begin(), start);
}

void LeaveOutSummaryRows(View& view) {
  std::vector<std::string>& ids = view.row_ids;
  if (ids.size() < 3 || !view.reading.categories.empty()) return;
  auto& matrix = std::get<DenseMatrix>(view.data);
  // Among names with no digits, or in a column or two, a sample may be the mean by chance.
  const std::string last = AsciiLower(ids.back());
  const bool total = last.find("total") != std::string::npos || last.starts_with("sum");
  const bool any = matrix.rows > kMaxRows && (matrix.cols > 2 || MostHaveDigits(ids));
  if (!total && (!any || HasDigit(last))) return;
  for (std::int64_t first = matrix.rows - 1;
       first >= std::max<std::int64_t>(2, matrix.rows - kMaxRows); --first) {
    if (first < matrix.rows - 1 && (!any || HasDigit(ids[first]))) return;
    // The mean of a table is also the mean of that table with its mean added.
    if (!AreSummaries(matrix, first, !any) ||
        (any && first > 2 && !HasDigit(ids[first - 1]) && AreSummaries(matrix, first - 1, false)))
      continue;
    const std::vector<std::string> names(ids.begin() + first, ids.end());
    view.notes.Add(
        code::kLeftOutRows,
        names.size() == 1 && total
            ? fmt::format("left out its last row, {}, which holds the columns' totals",
                          Quote(names[0]))
            : fmt::format("left out {}: statistics of the other samples", QuoteSome(names)));
    ids.resize(first);
    for (Origin::Labels& spare : view.origin.spare) spare.values.resize(first);
    const auto owner = std::make_shared<Array<double>>(matrix.values);
    matrix = {
        first, matrix.cols, {owner->data(), static_cast<std::size_t>(first * matrix.cols), owner}};
    return;
  }
}

void NoteOddSamples(View& view) {
  const std::vector<std::string>& ids = view.row_ids;
  const auto first = std::find_if(ids.begin(), ids.end(), HasDigit);
  const auto last = std::find_if(ids.rbegin(), ids.rend(), HasDigit).base();
  if (first == ids.end() || !MostHaveDigits(ids) || !std::all_of(first, last, HasDigit)) return;
  std::vector<std::string> odd(ids.begin(), first);
  odd.insert(odd.end(), last, ids.end());
  if (odd.empty()) return;
  Warn(view.notes, code::kDoubtfulData,
       "{} {} named unlike the other samples. Leave out any that describes the features "
       "with ‹--drop-column›",
       QuoteSome(odd), odd.size() == 1 ? "is" : "are");
}

}  // namespace sumcor
