#include "core/matching/id_columns.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <variant>

#include <fmt/format.h>

#include "core/base/message_text.h"
#include "core/base/strings.h"
#include "core/data/subset.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

constexpr std::int64_t kFirstRows = 64;  // Enough to rule out nearly every column cheaply.
constexpr std::size_t kMaxExamined = 200;
constexpr std::size_t kMaxKept = 16;

// After multiplying by `scale`.
bool IsWhole(const DenseMatrix& matrix, std::int64_t column, std::int64_t rows, double scale = 1) {
  for (std::int64_t r = 0; r < rows; ++r) {
    const double value = matrix(r, column);
    if (!std::isnan(value) &&
        (value != std::round(scale * value) / scale || std::abs(value) > 1e20))
      return false;
  }
  return true;
}

double DistinctShare(const DenseMatrix& matrix, std::int64_t column, std::int64_t rows) {
  std::vector<double> values;
  for (std::int64_t r = 0; r < rows; ++r) {
    if (!std::isnan(matrix(r, column))) values.push_back(matrix(r, column));
  }
  if (2 * std::ssize(values) <= rows) return 0;
  std::sort(values.begin(), values.end());
  return static_cast<double>(std::unique(values.begin(), values.end()) - values.begin()) /
         static_cast<double>(values.size());
}

void KeepSides(const View& view, std::size_t most, std::vector<std::int32_t>& columns) {
  if (columns.size() <= most) return;
  std::vector<std::int32_t> kept;
  std::size_t named = 0;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (i < most / 2 || columns.size() - i <= most / 2 ||
        (!view.feature_names.empty() && NamesIds(view.feature_names[columns[i]]) && ++named < most))
      kept.push_back(columns[i]);
  }
  columns = kept;
}

}  // namespace

std::string IdColumn::Argument() const {
  return name.empty() ? std::to_string(feature + 1) : Quote(name);
}

void IdColumn::Describe(Origin& origin) const {
  origin.ids = Place();
  origin.id_name = name;
  origin.ids_in_column = !name.empty() || feature >= 0;
}

std::string IdColumn::Place() const {
  return name.empty() && feature < 0 ? "its column with no name" : "column " + Argument();
}

std::vector<std::string> IdsOf(const DenseMatrix& matrix, std::int64_t column) {
  std::vector<std::string> ids(matrix.rows);
  for (std::int64_t r = 0; r < matrix.rows; ++r) {
    const double value = matrix(r, column) + 0.0;
    if (std::isnan(value)) continue;
    ids[r] = value == std::floor(value) ? fmt::format("{:.0f}", value) : fmt::format("{}", value);
  }
  return ids;
}

std::vector<IdColumn> FindIdColumns(const View& view) {
  if (view.kind() == ViewKind::kSparse && !view.reading.categories.empty()) {
    RowList numeric;
    for (const FileColumn& column :
         FileColumns(view.feature_names, view.cols(), view.reading.categories))
      numeric.push_back(column.first_feature);
    View rest = SelectColumns(view, numeric);
    rest.data = DenseCopy(rest);
    std::vector<IdColumn> found = FindIdColumns(rest);
    for (IdColumn& ids : found)
      ids.feature = ids.feature < 0 ? -1 : static_cast<std::int32_t>(numeric[ids.feature]);
    return found;
  }
  std::vector<IdColumn> found;
  found.reserve(view.origin.spare.size());
  for (const Origin::Labels& spare : view.origin.spare)
    found.push_back({spare.column, -1, spare.values});
  const auto* matrix = std::get_if<DenseMatrix>(&view.data);
  if (matrix == nullptr || matrix->cols < 2 || matrix->rows < 3) return found;

  const std::int64_t first_rows = std::min(matrix->rows, kFirstRows);
  std::vector<std::int32_t> columns(matrix->cols);
  std::iota(columns.begin(), columns.end(), 0);
  std::erase_if(columns, [&](std::int32_t c) { return !IsWhole(*matrix, c, first_rows); });
  const bool stands_out = 2 * (std::ssize(columns) - 1) < matrix->cols - 1;
  KeepSides(view, kMaxExamined, columns);
  std::erase_if(columns, [&](std::int32_t c) {
    // A mistyped ID repeats another, and a subject in the first column may have several visits.
    const double least = c == 0 ? 0.2 : 0.9;
    return DistinctShare(*matrix, c, first_rows) < least || !IsWhole(*matrix, c, matrix->rows) ||
           DistinctShare(*matrix, c, matrix->rows) < least;
  });
  KeepSides(view, kMaxKept, columns);
  // Plots are numbered 1.1, 1.2 and so on.
  const bool may_be_codes =
      view.row_ids.empty() && !view.feature_names.empty() && !IsWhole(*matrix, 0, first_rows) &&
      IsWhole(*matrix, 0, first_rows, 100) && DistinctShare(*matrix, 0, first_rows) == 1 &&
      DistinctShare(*matrix, 0, matrix->rows) == 1;
  if (may_be_codes) found.push_back({view.feature_names[0], 0, IdsOf(*matrix, 0)});
  for (const std::int32_t c : columns) {
    found.push_back({view.feature_names.empty() ? "" : view.feature_names[c], c, IdsOf(*matrix, c),
                     stands_out});
  }
  return found;
}

bool ApplyIdChoice(const IdChoice& choice, const std::vector<IdColumn>& columns, View& view) {
  if (choice.reverse) {
    if (!view.origin.reversible || view.cols() == 0) return false;
    view = Transposed(std::move(view));
    view.graph.clear();
    view.origin.ids = "the other key of its long table";
    view.origin.ids_in_column = false;
    return true;
  }
  std::vector<int> used = choice.left_out;
  if (choice.ids >= 0) used.insert(used.begin(), choice.ids);
  std::vector<std::int32_t> features;
  for (const int index : used) {
    if (index < 0 || index >= std::ssize(columns)) return false;
    if (columns[index].feature >= 0) features.push_back(columns[index].feature);
  }
  if (std::ssize(features) >= std::max<std::int64_t>(1, view.cols())) return false;
  if (!features.empty()) view = WithoutColumns(view, features);
  view.reading.id_features = features;
  view.origin.spare.clear();
  if (choice.ids < 0) return true;
  const IdColumn& ids = columns[choice.ids];
  view.reading.id_column =
      ids.name.empty() && ids.feature >= 0 ? std::to_string(ids.feature + 1) : ids.name;
  if (view.reading.transposed && ids.feature == 0) view.notes.Remove(code::kGuessedNoHeader);
  if (view.origin.by_position) return true;
  view.row_ids = ids.values;
  ids.Describe(view.origin);
  return true;
}

bool NamesIds(std::string_view name) {
  static const auto* const kKnown = new std::vector<std::string_view>(
      Words("id ids index idx name barcode sample samples samplename sampleid subject subjectid "
            "patient patientid participant case caseid cellid row rowid rowname rownames obs "
            "unnamed0 nr #"));
  const std::string lower = AsciiLower(name);
  std::string letters;
  std::copy_if(lower.begin(), lower.end(), std::back_inserter(letters),
               [](char c) { return std::string_view(" _.-:").find(c) == std::string_view::npos; });
  if (std::count(kKnown->begin(), kKnown->end(), letters) > 0) return true;
  const bool camel_case = name.size() > 2 && name[name.size() - 3] >= 'a' &&
                          (name.ends_with("ID") || name.ends_with("Id"));
  return camel_case || lower.ends_with("_id") || lower.ends_with(" id") || lower.ends_with(".id");
}

int CountsFrom(const std::vector<std::string>& ids) {
  if (ids.empty()) return -1;
  const int first = CanonicalId(ids[0]) == "0" ? 0 : 1;
  for (std::int64_t r = 0; r < std::ssize(ids); ++r) {
    if (ParseNumber<std::int64_t>(CanonicalId(ids[r])) != first + r) return -1;
  }
  return first;
}

std::string_view CanonicalId(std::string_view id) {
  const std::size_t digits = std::min(id.size(), id.find_first_not_of("0123456789"));
  if (digits == 0) return id;
  if (digits < id.size() &&
      (id[digits] != '.' || id.find_first_not_of('0', digits + 1) != std::string_view::npos))
    return id;
  const std::size_t zeros = std::min(digits - 1, id.find_first_not_of('0'));
  return id.substr(zeros, digits - zeros);
}

}  // namespace sumcor
