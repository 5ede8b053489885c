#include "core/data/missing_values.h"

#include <algorithm>
#include <cmath>
#include <variant>

#include "core/base/random.h"
#include "core/base/strings.h"
#include "core/data/stored_values.h"

namespace sumcor {

RowList IncompleteRows(const View& view) {
  RowList rows;
  if (view.cols() == 0) return rows;
  const Array<double>& values = ValuesOf(view);
  ForValues(view, [&](std::int64_t r, std::int64_t, std::int64_t at) {
    if (std::isnan(values[at]) && (rows.empty() || rows.back() != r)) rows.push_back(r);
  });
  return rows;
}

RowList AbsentRows(const View& view) {
  RowList rows;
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
