// Naming and describing a View and its columns.
#ifndef SUMCOR_CORE_DATA_VIEW_H_
#define SUMCOR_CORE_DATA_VIEW_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "sumcor/view.h"

namespace sumcor {

// "view 'en' (data/en.txt)", for messages.
std::string Label(const View& view);
std::string Label(std::string_view name, std::string_view source);

// Its name, or its number from 1 if it has none.
std::string ColumnName(const std::vector<std::string>& names, std::int64_t column);
inline std::string ColumnName(const View& view, std::int64_t column) {
  return ColumnName(view.feature_names, column);
}
// Their names, for a message.
std::string QuoteColumns(const std::vector<std::string>& names,
                         const std::vector<std::int32_t>& columns);
// The column of that name, or else of that number from 1, or −1.
std::int64_t FindColumn(const std::vector<std::string>& names, std::int64_t count,
                        const std::string& wanted);
inline std::string IndicatorName(const std::string& column, const std::string& level) {
  return column + "=" + level;
}

// A column as its file had it: one feature, or the indicators of a category.
struct FileColumn {
  std::string name;
  std::int64_t first_feature = 0;
  std::vector<std::string> levels;  // Empty for numbers.
};
std::vector<FileColumn> FileColumns(const std::vector<std::string>& feature_names,
                                    std::int64_t features, const std::vector<Category>& categories);

// Those that hold only 0, 1 and NaN. None of a view that is text, or very large and sparse.
std::vector<std::int32_t> BinaryColumns(const View& view);

std::vector<std::string> NamesOf(const std::vector<View>& views);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_VIEW_H_
