#include "core/data/coded_levels.h"

#include <algorithm>
#include <cmath>

#include "core/base/buffer.h"
#include "core/data/stored_values.h"
#include "core/data/subset.h"
#include "core/data/view.h"

namespace sumcor {

CodedLevels CodedLevels::Of(const View& table) {
  CodedLevels coded;
  for (const FileColumn& column :
       FileColumns(table.feature_names, table.cols(), table.reading.categories)) {
    if (std::ssize(column.levels) >= std::max(kManyLevels, coded.levels + 1))
      coded = {column.first_feature, std::ssize(column.levels)};
  }
  return coded;
}

DenseMatrix CodedLevels::Compress(const View& table) const {
  if (levels == 0) return DenseCopy(table);
  const std::int64_t cols = table.cols() - levels + 1;
  const Buffer<double> cells(table.rows() * cols);
  const Array<double>& values = ValuesOf(table);
  ForValues(table, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    if (c < first || c >= first + levels) {
      cells[r * cols + (c < first ? c : c - levels + 1)] += values[at];
    } else if (values[at] != 0) {
      cells[r * cols + first] = std::isnan(values[at]) ? NAN : static_cast<double>(c - first);
    }
  });
  return {table.rows(), cols, cells.Share()};
}

DenseMatrix CodedLevels::Expand(const DenseMatrix& compressed) const {
  if (levels == 0) return compressed;
  const std::int64_t cols = compressed.cols + levels - 1;
  const Buffer<double> cells(compressed.rows * cols);
  for (std::int64_t r = 0; r < compressed.rows; ++r) {
    double* const row = &cells[r * cols];
    for (std::int64_t c = 0; c < compressed.cols; ++c) {
      if (c != first) row[c < first ? c : c + levels - 1] = compressed(r, c);
    }
    const double level = compressed(r, first);
    if (level >= 0 && level < static_cast<double>(levels)) {
      row[first + static_cast<std::int64_t>(level)] = 1;
    } else {
      std::fill_n(row + first, levels, NAN);
    }
  }
  return {compressed.rows, cols, cells.Share()};
}

}  // namespace sumcor
