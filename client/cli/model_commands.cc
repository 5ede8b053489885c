// The subcommands that use a fitted model.
#include <algorithm>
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

Flag ModelArgument() { return {"MODEL", "", "A file that `sumcor fit` wrote", Arity::kRequired}; }

Flag MatrixOutput() {
  return {"-o,--output", "OUT",
          "A .npy, .csv or .tsv file, or - for CSV on standard output (required)",
          Arity::kRequired};
}

absl::StatusOr<Model> LoadForOutput(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckMatrixPath(arguments.Get("output")));
  RETURN_IF_ERROR(CheckOutput(arguments.Get("output"), arguments));
  return Model::Load(arguments.Get("MODEL"));
}

Flag CovariatesFlag() {
  return {"--covariates", "FILE",
          "Those of the new samples, if the model was fitted with covariates", Arity::kAny};
}

absl::Status WriteSamples(const absl::StatusOr<Table>& table, const Arguments& arguments) {
  RETURN_IF_ERROR(table.status());
  fmt::print(stderr, "{}", FormatWarnings(table->warnings));
  return WriteMatrix(arguments.Get("output"), *table, "id");
}

absl::Status RunTransform(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Model model, LoadForOutput(arguments));
  ASSIGN_OR_RETURN(const std::vector<View> views, ReadInputsFor(model, arguments));
  const bool adjusted = arguments.Has("covariates");
  if (views.size() > (adjusted ? 2 : 1)) return WriteSamples(model.SharedScores(views), arguments);
  return WriteSamples(model.Scores(views[0], adjusted ? &views[1] : nullptr), arguments);
}

absl::Status RunPredict(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Model model, LoadForOutput(arguments));
  ASSIGN_OR_RETURN(const std::vector<View> views, ReadInputsFor(model, arguments));
  return WriteSamples(model.Predict(views, arguments.Get("view")), arguments);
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
  if ((arguments.Has("loadings") || arguments.Has("intervals")) && arguments.Has("selection"))
    return BadInput("give --loadings or --selection, not both");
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

absl::Status RunReport(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckOutput(arguments.Get("output"), arguments));
  ASSIGN_OR_RETURN(const int top, arguments.Integer("top", 10, 1, 10'000));
  ASSIGN_OR_RETURN(const Model model, Model::Load(arguments.Get("MODEL")));
  return model.Report(arguments.Get("output"),
                      {StemOf(arguments.Get("MODEL")), arguments.Get("labels"), "",
                       arguments.Get("label-column"), top});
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

Command ReportCommand() {
  return {
      "report",
      "Write a model's correlations, scores and top features as one HTML page",
      "Example: sumcor report mice.sumcor --labels labels.csv --label-column diet -o mice.html",
      {ModelArgument(),
       {"-o,--output", "OUT.html", "The page to write (required)", Arity::kRequired},
       {"--labels", "FILE", "Colour the samples: a table of IDs and labels, or one label a line"},
       {"--label-column", "NAME", "The table's column to use (default: the first label)"},
       {"--top", "N", "Features to list for each view and component (default: 10)"}},
      RunReport};
}

Command TransformCommand() {
  return {"transform",
          "Write the scores of one view's rows, or the shared scores of several views' samples",
          "Examples:\n"
          "  sumcor transform mice.sumcor genes=new.csv -o scores.csv\n"
          "  sumcor transform mice.sumcor genes.csv lipids.csv -o shared.csv",
          WithReadFlags({ModelArgument(),
                         {"VIEW", "", "FILE or NAME=FILE; the name is one of the model's views",
                          Arity::kAtLeastOne},
                         CovariatesFlag(),
                         MatrixOutput()}),
          RunTransform};
}

Command PredictCommand() {
  return {"predict", "Predict one view's numbers or categories from other views",
          "Example: sumcor predict tumours.sumcor new/mrna.csv new/mirna.csv --view labels -o "
          "labels.csv",
          WithReadFlags({ModelArgument(),
                         {"VIEW", "", "One or more of FILE or NAME=FILE, to predict from",
                          Arity::kAtLeastOne},
                         {"--view", "NAME", "The view to predict (default: the outcome)"},
                         CovariatesFlag(),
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
           MatrixOutput()},
          RunExport};
}

Command EvaluateCommand() {
  return {"evaluate", "Measure correlation and retrieval on held-out samples",
          "Example: sumcor evaluate languages.sumcor test/en.txt test/de.txt",
          WithReadFlags({ModelArgument(),
                         {"VIEW", "", "Two or more of FILE or NAME=FILE", Arity::kAtLeastOne},
                         CovariatesFlag(),
                         {"--json", "", "Print the result as JSON, with every pair of views"}}),
          RunEvaluate};
}

}  // namespace sumcor
