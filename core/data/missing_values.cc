#include "core/data/missing_values.h"

#include <algorithm>
#include <cmath>
#include <variant>

#include "core/base/random.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/packed.h"
#include "core/data/stored_values.h"
#include "core/data/view.h"

namespace sumcor {

RowList IncompleteRows(const View& view) {
  RowList rows;
  if (view.cols() == 0 || PackedOf(view) != nullptr) return rows;
  const Array<double>& values = ValuesOf(view);
  ForValues(view, [&](std::int64_t r, std::int64_t, std::int64_t at) {
    if (std::isnan(values[at]) && (rows.empty() || rows.back() != r)) rows.push_back(r);
  });
  return rows;
}

RowList AbsentRows(const View& view) {
  RowList rows;
  if (PackedOf(view) != nullptr) return rows;
  const auto* text = std::get_if<Text>(&view.data);
  const auto* sparse = std::get_if<SparseMatrix>(&view.data);
  const std::int64_t cols = view.cols();
  const double* values = text != nullptr ? nullptr : ValuesOf(view).data();
  const auto is_absent = [&](std::int64_t r) {
    if (text != nullptr) return Trim(text->lines[r]).empty();
    const std::int64_t begin = sparse != nullptr ? sparse->row_starts[r] : r * cols;
    const std::int64_t end = sparse != nullptr ? sparse->row_starts[r + 1] : begin + cols;
    return end - begin >= cols &&
           std::all_of(values + begin, values + end, [](double x) { return std::isnan(x); });
  };
  for (std::int64_t r = 0, count = view.rows(); r < count; ++r) {
    if (is_absent(r)) rows.push_back(r);
  }
  return rows;
}

std::int64_t MissingCells(const View& view) {
  if (view.cols() == 0) return 0;
  const Array<double>& values = ValuesOf(view);
  return std::count_if(values.begin(), values.end(), [](double x) { return std::isnan(x); });
}

std::vector<std::uint64_t> HashesOfGaps(const View& view) {
  std::vector<std::uint64_t> hashes(view.rows());
  const auto& values = ValuesOf(view);
  ForValues(view, [&](std::int64_t row, std::int64_t column, std::int64_t at) {
    if (std::isnan(values[at])) hashes[row] += Random(column).Bits();
  });
  return hashes;
}

std::vector<double> MissingCodes(const std::vector<std::string>& spellings) {
  std::vector<double> codes;
  for (std::string spelling : spellings) {
    std::ranges::replace(spelling, ',', '.');
    if (const auto code = ParseNumber<double>(spelling); code && !std::isnan(*code))
      codes.insert(codes.end(), {*code, static_cast<float>(*code)});
  }
  return codes;
}

absl::Status MarkMissing(const std::vector<std::string>& spellings, View& view) {
  const std::vector<double> codes = MissingCodes(spellings);
  if (codes.empty() || view.kind() == ViewKind::kText) return absl::OkStatus();
  if (view.kind() == ViewKind::kSparse && std::ranges::count(codes, 0) > 0)
    return BadInput(
        "‹--missing-value 0› would make a sparse view dense. Give it only for the other views");
  std::vector<bool> numbers(view.cols());
  for (const FileColumn& column :
       FileColumns(view.feature_names, view.cols(), view.reading.categories))
    numbers[column.first_feature] = column.levels.empty();
  std::vector<double> values(ValuesOf(view).begin(), ValuesOf(view).end());
  ForValues(view, [&](std::int64_t, std::int64_t c, std::int64_t at) {
    if (numbers[c] && std::ranges::count(codes, values[at]) > 0) values[at] = NAN;
  });
  ValuesOf(view) = std::move(values);
  return absl::OkStatus();
}

ColumnGaps::ColumnGaps(const View& view) : rows(view.rows()), counts(view.cols()) {
  const Array<double>& values = ValuesOf(view);
  ForValues(view, [&](std::int64_t, std::int64_t c, std::int64_t at) {
    counts[c] += std::isnan(values[at]) ? 1 : 0;
  });
  const std::int64_t absent = std::ssize(AbsentRows(view));
  rows -= absent;
  for (std::int64_t& count : counts) count -= absent;
}

std::vector<std::int32_t> ColumnGaps::Above(double share) const {
  std::vector<std::int32_t> columns;
  for (std::int32_t c = 0; c < std::ssize(counts); ++c) {
    if (counts[c] > 0 && static_cast<double>(counts[c]) / static_cast<double>(rows) > share)
      columns.push_back(c);
  }
  return columns;
}

void Silence(const std::vector<std::int32_t>& columns, View& view) {
  const RowList absent = AbsentRows(view);
  std::vector<double> values(ValuesOf(view).begin(), ValuesOf(view).end());
  ForValues(view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    if (std::ranges::binary_search(columns, c) && !std::ranges::binary_search(absent, r))
      values[at] = 0;
  });
  ValuesOf(view) = std::move(values);
}

std::int64_t FillWithMeans(View& view) {
  if (IncompleteRows(view).empty()) return 0;
  Array<double>& values = ValuesOf(view);
  std::vector<double> sums(view.cols());
  std::vector<std::int64_t> missing(view.cols());
  ForValues(view, [&](std::int64_t, std::int64_t c, std::int64_t at) {
    if (std::isnan(values[at])) {
      ++missing[c];
    } else {
      sums[c] += values[at];
    }
  });
  std::vector<double> filled(values.begin(), values.end());
  std::int64_t count = 0;
  ForValues(view, [&](std::int64_t, std::int64_t c, std::int64_t at) {
    if (!std::isnan(values[at])) return;
    filled[at] = sums[c] / static_cast<double>(std::max<std::int64_t>(1, view.rows() - missing[c]));
    ++count;
  });
  values = std::move(filled);
  return count;
}

}  // namespace sumcor
