// The subcommands that help to name a model's components.

#include <algorithm>

#include "client/cli/commands.h"
#include "client/cli/inputs.h"
#include "core/base/status.h"
#include "sumcor/sumcor.h"

namespace sumcor {
namespace {

std::optional<View> TakeAnnotations(std::vector<View>& views) {
  const auto found = std::ranges::find(views, kAnnotationsName, &View::name);
  if (found == views.end()) return std::nullopt;
  View annotations = std::move(*found);
  views.erase(found);
  annotations.name = "annotations";
  return annotations;
}

absl::Status RunAssociate(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Model model, LoadForOutput(arguments));
  ASSIGN_OR_RETURN(std::vector<View> views, ReadInputsFor(model, arguments));
  const std::optional<View> annotations = TakeAnnotations(views);
  if (!annotations) return BadInput("--with names a file of several views. Give one table");
  return WriteTable(model.Associate(views, *annotations), arguments, "component");
}

absl::Status RunEdges(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const int top, arguments.Integer("top", 50, 1, 1'000'000));
  ASSIGN_OR_RETURN(const Model model, LoadForOutput(arguments));
  ASSIGN_OR_RETURN(const std::vector<View> views, ReadInputsFor(model, arguments));
  return WriteTable(model.Edges(views, top), arguments, "source");
}

absl::Status RunReport(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckOutput(arguments.Get("output"), arguments));
  ReportOptions options{.title = StemOf(arguments.Get("MODEL")),
                        .labels_file = arguments.Get("labels"),
                        .label_columns = arguments.All("label-column"),
                        .figures = arguments.Get("figures")};
  ASSIGN_OR_RETURN(options.top, arguments.Integer("top", options.top, 1, 10'000));
  ASSIGN_OR_RETURN(const Model model, Model::Load(arguments.Get("MODEL")));
  ASSIGN_OR_RETURN(options.views, ReadInputsFor(model, arguments));
  options.annotations = TakeAnnotations(options.views);
  return model.Report(arguments.Get("output"), options);
}

}  // namespace

Command AssociateCommand() {
  return {
      "associate", "Test each component against each column of a table",
      "Example: sumcor associate cll.sumcor mrna.csv drugs.csv --with clinic.csv -o tests.csv",
      WithSampleFlags(
          {ModelArgument(),
           {"VIEW", "", "One or more of FILE or NAME=FILE, to score", Arity::kAtLeastOne},
           {"--with", "FILE", "The samples' annotations; text columns are categories (required)",
            Arity::kRequired},
           MatrixOutput()}),
      RunAssociate};
}

Command EdgesCommand() {
  return {
      "edges",
      "List the strongest links between different views' features, for Cytoscape or igraph",
      "Example: sumcor edges cll.sumcor mrna.csv drugs.csv --top 20 -o edges.csv",
      WithSampleFlags({ModelArgument(),
                       {"VIEW", "", "Two or more of FILE or NAME=FILE", Arity::kAtLeastOne},
                       {"--top", "N", "Links for each of the first ten components (default: 50)"},
                       MatrixOutput()}),
      RunEdges};
}

Command ReportCommand() {
  return {
      "report", "Write a model's correlations, scores and top features as one HTML page",
      "Example: sumcor report mice.sumcor --labels labels.csv --label-column diet -o mice.html",
      WithSampleFlags(
          {ModelArgument(),
           {"VIEW", "", "Any of FILE or NAME=FILE, for a heat map of their samples", Arity::kAny},
           {"-o,--output", "OUT.html", "The page to write (required)", Arity::kRequired},
           {"--labels", "FILE",
            "Colour the samples: a table of IDs and labels, or one label a line"},
           {"--label-column", "NAME",
            "The table's column to use; repeatable (default: the first label)", Arity::kAny},
           {"--with", "FILE", "Beside the views: annotations to test the components against"},
           {"--figures", "FOLDER", "Also write each figure there, as an SVG file"},
           {"--top", "N", "Features to list for each view and component (default: 10)"}}),
      RunReport};
}

}  // namespace sumcor
