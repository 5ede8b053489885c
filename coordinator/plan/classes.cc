#include "coordinator/plan/classes.h"

#include <algorithm>
#include <numeric>

#include "core/base/status.h"
#include "core/data/stored_values.h"
#include "core/data/view.h"

namespace sumcor {

absl::StatusOr<Classes> FetchClasses(ViewSource& outcome, const RowList& rows) {
  if (outcome.source_info().inspected.categories.empty()) return Classes();
  RowList samples;
  RowList own_rows;
  for (std::int64_t s = 0; s < std::ssize(rows); ++s) {
    if (rows[s] < 0) continue;
    samples.push_back(s);
    own_rows.push_back(rows[s]);
  }
  ASSIGN_OR_RETURN(const View view, outcome.Fetch(own_rows));
  const Array<double>& values = ValuesOf(view);
  RowList counts(view.cols());
  ForValues(view, [&](std::int64_t, std::int64_t c, std::int64_t at) {
    counts[c] += values[at] == 1 ? 1 : 0;
  });
  RowList levels;
  for (const FileColumn& column :
       FileColumns(view.feature_names, view.cols(), view.reading.categories)) {
    for (std::int64_t level = 0; level < std::ssize(column.levels); ++level)
      levels.push_back(column.first_feature + level);
  }
  std::ranges::stable_sort(levels, std::greater(), [&](std::int64_t c) { return counts[c]; });
  Classes classes{RowList(rows.size(), -1), {}};
  RowList numbers(view.cols(), -1);
  for (const std::int64_t c : levels) {
    numbers[c] = std::ssize(classes.names);
    classes.names.push_back(view.feature_names[c]);
  }
  ForValues(view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    std::int64_t& own = classes.of_sample[samples[r]];
    if (values[at] == 1) own = std::max(own, numbers[c]);
  });
  return classes;
}

}  // namespace sumcor
