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
         (shown != 0 && shown == std::round(100 * exact) / 100);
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

}  // namespace

void LeaveOutSummaryRows(View& view) {
  std::vector<std::string>& ids = view.row_ids;
  auto& matrix = std::get<DenseMatrix>(view.data);
  if (ids.size() < 3 || !view.reading.categories.empty()) return;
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
