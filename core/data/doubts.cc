#include "core/data/doubts.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <absl/container/flat_hash_set.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

// What surveys and instruments write for "no value".
constexpr std::array<double, 24> kCodes = {-1,   -7,   -8,   -9,     -77,   -88,    -99,   -99.9,
                                           -777, -888, -999, -999.9, -9999, -99999, 77,    88,
                                           99,   99.9, 888,  999,    999.9, 9999,   99999, 999999};

// The distinct values of a column, in order, with their counts.
using Census = std::vector<std::pair<double, int>>;

Census CensusOf(const DenseMatrix& matrix, std::int64_t column, std::int64_t step) {
  std::vector<double> values;
  for (std::int64_t r = 0; r < matrix.rows; r += step) {
    if (!std::isnan(matrix(r, column))) values.push_back(matrix(r, column));
  }
  std::ranges::sort(values);
  Census census;
  for (const double value : values) {
    if (census.empty() || census.back().first != value) census.emplace_back(value, 0);
    ++census.back().second;
  }
  return census;
}

// The value at one end is far from the rest, or is the only negative one among many.
bool StandsApart(const Census& census, bool lowest) {
  const double value = (lowest ? census.front() : census.back()).first;
  const double least = census[lowest ? 1 : 0].first;
  const double most = census[census.size() - (lowest ? 1 : 2)].first;
  return std::max(least - value, value - most) > 3 * (most - least) ||
         (value < 0 && least >= 0 && census.size() > 10 && value <= -9);
}

// As they are, or in their logarithms.
bool ZerosAreFarBelow(const Census& census) {
  const double least = census[1].first;
  const double most = census.back().first;
  return least > 3 * (most - least) ||
         (least >= 100 && std::log(least) > 2 * std::log(most / least));
}

void NoteCodes(const DenseMatrix& matrix, View& view) {
  constexpr std::int64_t kMostRows = 4000;
  constexpr std::int64_t kMostColumns = 2000;
  const std::int64_t step = 1 + matrix.rows / kMostRows;
  const std::int64_t width = std::min(matrix.cols, kMostColumns);
  std::vector<double> least(width, INFINITY);
  std::vector<double> most(width, -INFINITY);
  for (std::int64_t r = 0; r < matrix.rows; r += step) {
    for (std::int64_t c = 0; c < width; ++c) {
      least[c] = std::min(least[c], matrix(r, c));
      most[c] = std::max(most[c], matrix(r, c));
    }
  }
  const auto is_code = [](double x) { return std::ranges::count(kCodes, x) > 0; };
  std::map<double, std::pair<int, std::vector<std::int32_t>>> codes;  // Its cells and columns.
  std::vector<std::int32_t> far;
  int with_zeros = 0;
  // Counts have zeros in every column, and a few of those settle it.
  constexpr int kEnoughWithZeros = 50;
  for (std::int32_t c = 0; c < width; ++c) {
    const bool zeros = least[c] == 0 && with_zeros < kEnoughWithZeros;
    if (!zeros && !is_code(least[c]) && !is_code(most[c])) continue;
    const Census census = CensusOf(matrix, c, step);
    if (census.size() < 3) continue;
    for (const bool lowest : {true, false}) {
      const auto [value, count] = lowest ? census.front() : census.back();
      if (!is_code(value) || !StandsApart(census, lowest)) continue;
      // One large value may be a real one, of which the fit warns if it matters.
      if (value > -7 && count < 2) continue;
      codes[value].first += count;
      codes[value].second.push_back(c);
    }
    if (!zeros || census.size() < 6) continue;
    ++with_zeros;
    if (ZerosAreFarBelow(census)) far.push_back(c);
  }
  for (const auto& [value, found] : codes) {
    // Among thousands of counts, some largest ones are 99 by chance.
    if (value > 0 && 50 * found.first < width) continue;
    Warn(view.notes, code::kDoubtfulData,
         "{0} lies far from the other values of {1}. If it marks a missing cell, give "
         "‹--missing-value {0}› and ‹--missing mean›",
         value, QuoteColumns(view.feature_names, found.second));
  }
  if (far.empty() || 2 * std::ssize(far) < with_zeros) return;
  Warn(view.notes, code::kDoubtfulData,
       "zeros lie far below every other value, as in {}. If they mark what was not measured, give "
       "‹--missing-value 0› and ‹--missing mean›",
       QuoteColumns(view.feature_names, {far[0]}));
}

// 2024-09-02 or 2-Sep, which is what a spreadsheet makes of the gene SEPT2.
bool IsDate(std::string_view name) {
  if (name.size() < 5 || name[0] > '9') return false;
  const std::vector<std::string_view> parts = Split(name, '-');
  const auto whole = [](std::string_view part) { return ParseNumber<int>(part).has_value(); };
  if (parts.size() == 3)
    return name.size() == 10 && parts[0].size() == 4 && std::ranges::all_of(parts, whole);
  return parts.size() == 2 && whole(parts[0]) &&
         std::ranges::count(Words("Feb Mar Apr Sep Oct Nov Dec"), parts[1]) > 0;
}

void NoteNames(View& view) {
  absl::flat_hash_set<std::string_view, std::hash<std::string_view>, std::equal_to<>> seen(
      view.feature_names.size());
  std::vector<std::int32_t> twins;
  std::vector<std::int32_t> dates;
  for (std::int32_t c = 0; c < std::ssize(view.feature_names); ++c) {
    const std::string& name = view.feature_names[c];
    if (!seen.insert(name).second && !name.empty()) twins.push_back(c);
    if (IsDate(name)) dates.push_back(c);
  }
  if (!twins.empty()) {
    Warn(view.notes, code::kDoubtfulData,
         "more than one feature is named {}. Only their order tells them apart, so new samples "
         "must have all features in this order. Renaming them is safer",
         QuoteColumns(view.feature_names, twins));
  }
  if (!dates.empty() && 2 * dates.size() < view.feature_names.size()) {
    Warn(view.notes, code::kDoubtfulData,
         "a date names the feature {}. A spreadsheet may have made it of a name such as SEPT2: "
         "restore that",
         QuoteColumns(view.feature_names, dates));
  }
}

}  // namespace

void NoteDoubts(View& view) {
  if (const auto* matrix = std::get_if<DenseMatrix>(&view.data)) NoteCodes(*matrix, view);
  NoteNames(view);
}

}  // namespace sumcor
