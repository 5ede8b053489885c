// Signs that a view's rows are not independent samples.
#ifndef SUMCOR_CORE_DATA_ROW_PATTERNS_H_
#define SUMCOR_CORE_DATA_ROW_PATTERNS_H_

#include "core/data/subset.h"

namespace sumcor {

struct RowPatterns {
  RowList repeats;  // In pairs: a row, and a later one with the same values.
  bool alike_neighbours = false;
};

// From a sample of the rows. The view must have passed CheckLayout.
RowPatterns FindRowPatterns(const View& view);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_ROW_PATTERNS_H_
