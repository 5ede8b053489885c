// Comparing views to find the column that names their samples. docs/files.md gives the order of the
// evidence.
#ifndef SUMCOR_CORE_MATCHING_ID_CHOICE_H_
#define SUMCOR_CORE_MATCHING_ID_CHOICE_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/matching/row_info.h"

namespace sumcor {

struct IdChoices {
  std::vector<IdChoice> views;
  Warnings warnings;
};

// Fails if two columns have an equal claim, and pair the rows differently.
absl::StatusOr<IdChoices> ChooseIds(const RowInfos& views);

// Whether the view's columns, rather than its rows, are named by the IDs of `other`.
bool HasSamplesInColumns(const RowInfo& view, const RowInfo& other);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MATCHING_ID_CHOICE_H_
