#include "coordinator/solver/warm_start.h"

#include <algorithm>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "worker/solver/view_solver.h"

namespace sumcor {

absl::Status SetModelWeights(const ViewGroup& group, const SolveSettings& settings,
                             const ModelData& model) {
  const int components = settings.options.components;
  if (std::ssize(model.summary.correlations) < components) {
    return BadInput("the model to start from has only {}. Lower ‹-k›, or leave out ‹--init›",
                    Count(std::ssize(model.summary.correlations), "component"));
  }
  bool any = false;
  for (ViewLink* link : group.links) {
    const auto old =
        std::find_if(model.views.begin(), model.views.end(),
                     [&](const ViewModel& view) { return view.name == link->info().name; });
    if (old == model.views.end()) continue;
    any = true;
    RETURN_IF_ERROR(link->local()->StartFrom(*old, settings.precision));
  }
  return any ? absl::OkStatus()
             : BadInput(
                   "the model to start from has none of these views. Name them as it does, with "
                   "‹NAME=FILE›");
}

}  // namespace sumcor
