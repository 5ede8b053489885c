// Covariates in which one category has so many levels that it travels as one column of their
// numbers.
#ifndef SUMCOR_CORE_DATA_CODED_LEVELS_H_
#define SUMCOR_CORE_DATA_CODED_LEVELS_H_

#include "sumcor/view.h"

namespace sumcor {

// From this many on, a view holds a category's indicators as a sparse matrix.
inline constexpr std::int64_t kManyLevels = 128;

struct CodedLevels {
  std::int64_t first = 0;   // The column of the numbers, and of the first indicator.
  std::int64_t levels = 0;  // 0 if there is no such category.

  // The table's most crowded category, if it is that crowded.
  static CodedLevels Of(const View& table);
  DenseMatrix Compress(const View& table) const;
  DenseMatrix Expand(const DenseMatrix& compressed) const;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_CODED_LEVELS_H_
