#include "core/data/view.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <variant>

#include <fmt/format.h>

#include "core/base/message_text.h"
#include "core/base/strings.h"

namespace sumcor {

std::int64_t View::rows() const {
  if (const auto* dense = std::get_if<DenseMatrix>(&data)) return dense->rows;
  if (const auto* sparse = std::get_if<SparseMatrix>(&data)) return sparse->rows;
  return std::ssize(std::get<Text>(data).lines);
}

std::int64_t View::cols() const {
  if (const auto* dense = std::get_if<DenseMatrix>(&data)) return dense->cols;
  if (const auto* sparse = std::get_if<SparseMatrix>(&data)) return sparse->cols;
  return 0;
}

std::string ColumnName(const std::vector<std::string>& names, std::int64_t column) {
  return names.empty() || names[column].empty() ? std::to_string(column + 1) : names[column];
}

std::string QuoteColumns(const std::vector<std::string>& names,
                         const std::vector<std::int32_t>& columns) {
  std::vector<std::string> chosen(columns.size());
  std::ranges::transform(columns, chosen.begin(),
                         [&](std::int32_t c) { return ColumnName(names, c); });
  return QuoteSome(chosen);
}

std::int64_t FindColumn(const std::vector<std::string>& names, std::int64_t count,
                        const std::string& wanted) {
  const auto named = std::find(names.begin(), names.end(), wanted);
  if (named != names.end()) return named - names.begin();
  const std::int64_t number = ParseNumber<std::int64_t>(wanted).value_or(0);
  return number >= 1 && number <= count ? number - 1 : -1;
}

std::string Label(std::string_view name, std::string_view source) {
  return source.empty() ? fmt::format("view {}", Quote(name))
                        : fmt::format("view {} ({})", Quote(name), source);
}

std::string Label(const View& view) { return Label(view.name, view.source); }

std::string KindName(ViewKind kind) {
  return kind == ViewKind::kDense ? "dense" : kind == ViewKind::kSparse ? "sparse" : "text";
}

ViewKind KindNamed(std::string_view name) {
  return name == "dense"    ? ViewKind::kDense
         : name == "sparse" ? ViewKind::kSparse
                            : ViewKind::kText;
}

std::vector<FileColumn> FileColumns(const std::vector<std::string>& feature_names,
                                    std::int64_t features,
                                    const std::vector<Category>& categories) {
  std::vector<FileColumn> columns;
  for (std::int64_t c = 0; c < features;) {
    FileColumn column{ColumnName(feature_names, c), c, {}};
    for (const Category& category : categories) {
      if (category.levels.empty() || c + std::ssize(category.levels) > features ||
          column.name != IndicatorName(category.column, category.levels[0]))
        continue;
      column = {category.column, c, category.levels};
      break;
    }
    c += std::max<std::int64_t>(1, std::ssize(column.levels));
    columns.push_back(std::move(column));
  }
  return columns;
}

std::vector<std::int32_t> BinaryColumns(const View& view) {
  constexpr std::size_t kMostEntries = 1'000'000;
  const auto is_other = [](double x) { return x != 0 && x != 1 && !std::isnan(x); };
  std::vector<std::int32_t> columns;
  if (const auto* dense = std::get_if<DenseMatrix>(&view.data);
      dense != nullptr && dense->rows > 0) {
    columns.resize(dense->cols);
    std::iota(columns.begin(), columns.end(), 0);
    for (std::int64_t r = 0; r < dense->rows && !columns.empty(); ++r)
      std::erase_if(columns, [&](std::int32_t c) { return is_other((*dense)(r, c)); });
  }
  const auto* sparse = std::get_if<SparseMatrix>(&view.data);
  if (sparse == nullptr || sparse->values.size() > kMostEntries ||
      std::ranges::any_of(sparse->values, is_other))
    return columns;
  columns.assign(sparse->columns.begin(), sparse->columns.end());
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  return columns;
}

std::vector<std::string> NamesOf(const std::vector<View>& views) {
  std::vector<std::string> names(views.size());
  std::transform(views.begin(), views.end(), names.begin(),
                 [](const View& view) { return view.name; });
  return names;
}

}  // namespace sumcor
