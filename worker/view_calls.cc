#include "worker/view_calls.h"

#include <algorithm>

#include "core/base/message_text.h"
#include "core/base/status.h"

namespace sumcor {

bool HasSurprisingRank(const ViewInfo& view) {
  return view.rank + 1 < std::min(view.varying_features, view.own_rows - view.covariate_rank);
}

absl::Status TooNarrow(const ViewInfo& view, int components, int most) {
  return BadInput(
      "its rank is {} ({}, {} that vary), so it cannot give {} components. Use ‹-k {}› or less{}",
      view.rank, Count(view.samples, "row"), Count(view.varying_features, "column"), components,
      most, HasSurprisingRank(view) ? ", or look for an extreme row that drowns the others" : "");
}

}  // namespace sumcor
