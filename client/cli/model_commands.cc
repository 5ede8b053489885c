// The subcommands that use a fitted model.
#include <algorithm>
#include <array>
#include <cmath>

#include "client/cli/commands.h"
#include "client/cli/display.h"
#include "client/cli/inputs.h"
#include "client/cli/summary_text.h"
#include "core/base/status.h"
#include "sumcor/json.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

absl::Status RunTransform(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Model model, LoadForOutput(arguments));
  ASSIGN_OR_RETURN(const std::vector<View> views, ReadInputsFor(model, arguments));
  const bool adjusted = arguments.Has("covariates");
  if (views.size() > (adjusted ? 2 : 1)) return WriteTable(model.SharedScores(views), arguments);
  return WriteTable(model.Scores(views[0], adjusted ? &views[1] : nullptr), arguments);
}

absl::Status RunPredict(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Model model, LoadForOutput(arguments));
  ASSIGN_OR_RETURN(const std::vector<View> views, ReadInputsFor(model, arguments));
  const auto predict = arguments.Has("probabilities") ? &Model::Probabilities : &Model::Predict;
  return WriteTable((model.*predict)(views, arguments.Get("view"), {}), arguments);
}

// Each component's loadings, and beside them the ends of their intervals.
absl::Status WriteIntervals(const Model& model, const Arguments& arguments) {
  const std::string view = arguments.Get("view");
  ASSIGN_OR_RETURN(const auto ends, model.LoadingIntervals(view));
  ASSIGN_OR_RETURN(const DenseMatrix loadings, model.Loadings(view));
  Table table;
  ASSIGN_OR_RETURN(table.row_ids, model.FeatureNames(view));
  for (const std::string& name : ComponentNames(loadings.cols))
    table.columns.insert(table.columns.end(), {name, name + "_low", name + "_high"});
  std::vector<double> values;
  for (std::size_t at = 0; at < loadings.values.size(); ++at)
    values.insert(values.end(), {loadings.values[at], ends[0].values[at], ends[1].values[at]});
  table.values = {loadings.rows, 3 * loadings.cols, std::move(values)};
  return WriteMatrix(arguments.Get("output"), table, "feature");
}

absl::Status RunExport(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Model model, LoadForOutput(arguments));
  const std::array kinds = {
      arguments.Has("loadings") || arguments.Has("intervals") || arguments.Has("ranked"),
      arguments.Has("selection"), arguments.Has("markers")};
  if (std::ranges::count(kinds, true) > 1)
    return BadInput("give --loadings or --selection, not both; and --markers alone");
  if (arguments.Has("markers"))
    return WriteTable(model.Markers(arguments.Get("view")), arguments, "feature");
  ASSIGN_OR_RETURN(const int ranked, arguments.Integer("ranked", 0, 1, INT32_MAX));
  if (ranked > 0)
    return WriteTable(model.RankedLoadings(arguments.Get("view"), ranked), arguments, "feature");
  if (arguments.Has("intervals")) return WriteIntervals(model, arguments);
  auto get = arguments.Has("loadings") ? &Model::Loadings : &Model::Weights;
  if (arguments.Has("selection")) get = &Model::SelectionFrequencies;
  ASSIGN_OR_RETURN(const DenseMatrix weights, (model.*get)(arguments.Get("view")));
  ASSIGN_OR_RETURN(const std::vector<std::string> names, model.FeatureNames(arguments.Get("view")));
  return WriteMatrix(arguments.Get("output"), {names, ComponentNames(weights.cols), weights},
                     "feature");
}

absl::Status RunEvaluate(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Model model, Model::Load(arguments.Get("MODEL")));
  ASSIGN_OR_RETURN(const std::vector<View> views, ReadInputsFor(model, arguments));
  ProgressDisplay display(kQuietSeconds);
  ASSIGN_OR_RETURN(const Evaluation evaluation,
                   model.Evaluate(views, {.on_step = display.Steps()}));
  display.Clear();
  fmt::print("{}",
             arguments.Has("json") ? ToJson(evaluation) + "\n" : FormatEvaluation(evaluation));
  return absl::OkStatus();
}

absl::Status RunSlim(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckOutput(arguments.Get("output"), arguments));
  ASSIGN_OR_RETURN(const Model model, Model::Load(arguments.Get("MODEL")));
  ASSIGN_OR_RETURN(const Model slim, model.Slim(arguments.All("view")));
  return slim.Save(arguments.Get("output"));
}

}  // namespace

Command SlimCommand() {
  return {"slim",
          "Write a smaller model, with only what transform and search need",
          "Example: sumcor slim languages.sumcor --view en -o english.sumcor",
          {ModelArgument(),
           {"--view", "NAME", "A view to keep; repeatable (default: all)", Arity::kAny},
           {"-o,--output", "OUT", "The model file to write (required)", Arity::kRequired}},
          RunSlim};
}

Command TransformCommand() {
  return {"transform",
          "Write the scores of one view's rows, or the shared scores of several views' samples",
          "Examples:\n"
          "  sumcor transform mice.sumcor genes=new.csv -o scores.csv\n"
          "  sumcor transform mice.sumcor genes.csv lipids.csv -o shared.csv",
          WithSampleFlags({ModelArgument(),
                           {"VIEW", "", "FILE or NAME=FILE; the name is one of the model's views",
                            Arity::kAtLeastOne},
                           MatrixOutput()}),
          RunTransform};
}

Command PredictCommand() {
  return {
      "predict", "Predict one view's numbers or categories from other views",
      "Example: sumcor predict tumours.sumcor new/mrna.csv new/mirna.csv --view labels -o "
      "labels.csv",
      WithSampleFlags(
          {ModelArgument(),
           {"VIEW", "", "One or more of FILE or NAME=FILE, to predict from", Arity::kAtLeastOne},
           {"--view", "NAME", "The view to predict (default: the outcome)"},
           {"--probabilities", "",
            "Add a column COLUMN=LEVEL for each level, as if all were equally common"},
           MatrixOutput()}),
      RunPredict};
}

Command ExportCommand() {
  return {"export",
          "Write a view's weights or loadings, one row for each feature",
          "Example: sumcor export mice.sumcor --view genes -o weights.csv",
          {ModelArgument(),
           {"--view", "NAME", "The view (required)", Arity::kRequired},
           {"--loadings", "", "Write each feature's correlation with its view's scores instead"},
           {"--intervals", "", "Write the loadings, each with the ends of its bootstrap interval"},
           {"--selection", "", "Write the bootstrap's selection frequencies instead"},
           {"--ranked", "COMPONENT",
            "Write its loadings from highest to lowest; to a .rnk file for GSEA"},
           {"--markers", "",
            "Write the features that predict the outcome, and the class that each marks"},
           MatrixOutput()},
          RunExport};
}

Command EvaluateCommand() {
  return {"evaluate",
          "Measure correlation, retrieval and the outcome's prediction on held-out samples",
          "Example: sumcor evaluate languages.sumcor test/en.txt test/de.txt",
          WithSampleFlags({ModelArgument(),
                           {"VIEW", "", "Two or more of FILE or NAME=FILE", Arity::kAtLeastOne},
                           {"--json", "", "Print the result as JSON, with every pair of views"}}),
          RunEvaluate};
}

}  // namespace sumcor
