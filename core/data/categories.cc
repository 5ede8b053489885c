#include "sumcor/categories.h"

#include <algorithm>
#include <cmath>

#include "core/base/buffer.h"
#include "core/base/message_text.h"
#include "core/base/resources.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/coded_levels.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"

namespace sumcor {
namespace {

// Numbers come first, in their own order, so that 10 follows 9.
struct LevelOrder {
  bool operator()(const std::string& a, const std::string& b) const {
    const auto key = [](const std::string& label) {
      const double number = ParseNumber<double>(label).value_or(INFINITY);
      return std::pair(std::isnan(number) ? INFINITY : number, std::string_view(label));
    };
    return key(a) < key(b);
  }
};

struct Encoding {
  std::vector<std::string> levels;
  std::map<double, std::int64_t> places;  // A cell's level.
};

absl::StatusOr<Encoding> EncodingOf(const DenseMatrix& matrix, std::int64_t column,
                                    const std::vector<std::string>& labels) {
  Encoding encoding;
  for (std::int64_t r = 0; r < matrix.rows; ++r) {
    if (!std::isnan(matrix(r, column))) encoding.places.emplace(matrix(r, column), 0);
  }
  std::map<std::string, std::vector<double>, LevelOrder> cells;
  for (const auto& [cell, place] : encoding.places) {
    const bool is_index = cell >= 0 && cell < std::ssize(labels) && cell == std::floor(cell);
    if (!labels.empty() && !is_index)
      return BadInput("{} is no index into its {}", cell, Count(std::ssize(labels), "label"));
    cells[labels.empty() ? fmt::format("{}", cell + 0.0) : labels[static_cast<std::size_t>(cell)]]
        .push_back(cell);
  }
  for (const auto& [level, values] : cells) {
    for (const double cell : values) encoding.places[cell] = std::ssize(encoding.levels);
    encoding.levels.push_back(level);
  }
  // A column with no label at all must still show that its cells are missing.
  if (encoding.levels.empty()) encoding.levels.emplace_back();
  return encoding;
}

SparseMatrix Indicators(const DenseMatrix& matrix,
                        const std::vector<std::optional<Encoding>>& encodings, std::int64_t width) {
  std::vector<std::int64_t> starts = {0};
  std::vector<std::int32_t> columns;
  std::vector<double> values;
  for (std::int64_t r = 0; r < matrix.rows; ++r) {
    for (std::int64_t c = 0, first = 0; c < matrix.cols; ++c) {
      const double cell = matrix(r, c);
      const std::int64_t count = encodings[c] ? std::ssize(encodings[c]->levels) : 1;
      const bool labelled = encodings[c] && !std::isnan(cell);
      for (std::int64_t at = 0; at < (labelled ? 1 : count); ++at) {
        columns.push_back(
            static_cast<std::int32_t>(first + (labelled ? encodings[c]->places.at(cell) : at)));
        values.push_back(labelled ? 1 : cell);
      }
      first += count;
    }
    starts.push_back(std::ssize(values));
  }
  return {matrix.rows, width, std::move(starts), std::move(columns), std::move(values)};
}

}  // namespace

absl::StatusOr<View> EncodeCategories(
    View view, const std::map<std::int64_t, std::vector<std::string>>& labels) {
  if (labels.empty()) return view;
  RETURN_IF_ERROR(CheckLayout(view));
  const auto* dense = std::get_if<DenseMatrix>(&view.data);
  if (dense == nullptr || labels.begin()->first < 0 || labels.rbegin()->first >= dense->cols)
    return BadInput("only a column of a dense view can hold categories. Save it as a table");
  const DenseMatrix matrix = *dense;

  std::vector<std::optional<Encoding>> encodings(matrix.cols);
  std::vector<std::string> names;
  std::int64_t most = 0;
  for (std::int64_t c = 0; c < matrix.cols; ++c) {
    const std::string name = ColumnName(view, c);
    if (!labels.contains(c)) {
      names.push_back(name);
      continue;
    }
    absl::StatusOr<Encoding> encoding = EncodingOf(matrix, c, labels.at(c));
    RETURN_IF_ERROR(At("column " + Quote(name), encoding.status()));
    for (const std::string& level : encoding->levels) names.push_back(IndicatorName(name, level));
    most = std::max(most, std::ssize(encoding->levels));
    if (std::ssize(names) - (most < kManyLevels ? 0 : most) >
        AvailableMemoryBytes() / 16 / matrix.rows) {
      return BadInput("column {} has {}, whose indicators would not fit in memory. Merge rare ones",
                      Quote(name), Count(std::ssize(encoding->levels), "level"));
    }
    view.reading.categories.push_back({name, encoding->levels});
    encodings[c] = *std::move(encoding);
  }

  return CatchingBadAlloc([&]() -> absl::StatusOr<View> {
    view.data = Indicators(matrix, encodings, std::ssize(names));

    if (most < kManyLevels) view.data = DenseCopy(view);
    view.feature_names = std::move(names);
    return std::move(view);
  });
}

}  // namespace sumcor
