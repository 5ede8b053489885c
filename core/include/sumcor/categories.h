// Labels, such as a blood group, as part of a view.
#ifndef SUMCOR_CATEGORIES_H_
#define SUMCOR_CATEGORIES_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "sumcor/view.h"

namespace sumcor {

// Replaces each listed column of a dense view, counted from 0, by one indicator column for each of
// its levels. A column holds indices into its list of labels; if that list is empty, its numbers
// are the labels. NaN is a missing label. Levels are sorted, and unused ones are left out. With 128
// levels or more, the result is sparse.
absl::StatusOr<View> EncodeCategories(
    View view, const std::map<std::int64_t, std::vector<std::string>>& labels);

}  // namespace sumcor

#endif  // SUMCOR_CATEGORIES_H_
