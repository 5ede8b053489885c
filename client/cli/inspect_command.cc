#include <algorithm>

#include "client/cli/cluster.h"
#include "client/cli/commands.h"
#include "client/cli/display.h"
#include "client/cli/fit_steps.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "sumcor/json.h"

namespace sumcor {
namespace {

absl::StatusOr<Inspection> InspectHere(const Arguments& arguments,
                                       const std::vector<Input>& inputs) {
  if (std::any_of(inputs.begin(), inputs.end(), AsWorkerFile))
    return BadInput("worker: paths are for a cluster. Give --coordinator");
  ASSIGN_OR_RETURN(std::vector<View> views, ReadForFit(arguments, inputs, 0));
  return Inspect(std::move(views));
}

absl::Status RunInspect(Arguments arguments) {
  arguments.Set("quiet", {"true"});
  ASSIGN_OR_RETURN(std::vector<Input> inputs, ParseInputs(arguments));
  // Missing cells are counted, not refused.
  for (Input& input : inputs) {
    if (input.options.missing == Missing::kRefuse) input.options.missing = Missing::kMean;
  }
  ASSIGN_OR_RETURN(
      Inspection inspection,
      (arguments.Has("coordinator") ? InspectOnCluster : InspectHere)(arguments, inputs));
  for (const InspectedView& view : inspection.views) {
    if (view.missing_cells == 0 || arguments.Has("missing")) continue;
    Warn(inspection.warnings, code::kMissingCells,
         "view {}: a fit needs --missing mean or --missing drop for its {}", Quote(view.name),
         Count(view.missing_cells, "missing cell"));
  }
  fmt::print("{}",
             arguments.Has("json") ? ToJson(inspection) + "\n" : FormatInspection(inspection));
  std::fflush(stdout);
  return inspection.problem.empty() ? absl::OkStatus() : BadInput("{}", inspection.problem);
}

}  // namespace

Command InspectCommand() {
  return {"inspect", "Show how each file is read and how the rows match, without fitting",
          "Example: sumcor inspect genes.xlsx lipids.csv --transpose genes",
          WithClusterFlags(WithReadFlags(
              {{"VIEW", "", "One or more of [NAME=]FILE[:VARIABLE]", Arity::kAtLeastOne},
               {"--json", "", "Print the result as JSON"}})),
          RunInspect};
}

}  // namespace sumcor
