#include <filesystem>
#include <variant>

#include "client/cli/commands.h"
#include "core/base/resources.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "sumcor/sumcor.h"
#include "sumcor/synthetic.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

std::string PathOf(const Arguments& arguments, const std::string& view) {
  return std::filesystem::path(arguments.Get("DIR")) / (view + ".npz");
}

absl::StatusOr<SyntheticOptions> SyntheticOptionsOf(const Arguments& arguments) {
  constexpr double kBytesPerEntry = 150;
  SyntheticOptions options{.outliers = arguments.Has("outliers")};
  ASSIGN_OR_RETURN(options.rows, arguments.Integer("rows", options.rows, 2, kMaxRows));
  ASSIGN_OR_RETURN(options.features,
                   arguments.Integer("features", options.features, 1, kMaxColumns / 2));
  ASSIGN_OR_RETURN(options.seed, arguments.Integer("seed", 0, 0, INT32_MAX));
  if (arguments.Has("density"))
    options.density = ParseNumber<double>(arguments.Get("density")).value_or(0);
  const double entries = options.density * static_cast<double>(options.rows * options.features);
  if (!(options.density <= 1 && entries >= 1))
    return BadInput("--density must be at most 1, and leave each view at least one nonzero");
  if (entries * kBytesPerEntry > static_cast<double>(AvailableMemoryBytes())) {
    return BadInput("{:.3g} nonzeros in a view would not fit in memory. Lower --density", entries);
  }
  return options;
}

absl::Status Generate(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const SyntheticOptions options, SyntheticOptionsOf(arguments));
  ASSIGN_OR_RETURN(const int views, arguments.Integer("views", 5, 2, 1000));
  std::error_code ignored;
  std::filesystem::create_directories(arguments.Get("DIR"), ignored);
  std::vector<std::string> nonzeros;
  for (int i = 0; i < views; ++i) {
    const SparseMatrix view = SyntheticView(options, i);
    const std::string path = PathOf(arguments, fmt::format("v{}", i));
    RETURN_IF_ERROR(WriteNpz(path, view));
    nonzeros.push_back(std::to_string(view.values.size()));
    if (!arguments.Has("json"))
      fmt::print("{}: {} × {}, {} nonzeros\n", path, view.rows, view.cols, nonzeros.back());
  }
  if (arguments.Has("json")) fmt::print("{{\"nonzeros\": [{}]}}\n", Join(nonzeros, ", "));
  return absl::OkStatus();
}

absl::Status Score(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Model model, Model::Load(arguments.Get("score")));
  std::vector<SparseMatrix> views;
  std::vector<DenseMatrix> weights;
  for (const ViewSummary& fitted : model.summary().views) {
    ASSIGN_OR_RETURN(const View view, ReadView(PathOf(arguments, fitted.name)));
    RETURN_IF_ERROR(Inspect({view}).status());
    ASSIGN_OR_RETURN(weights.emplace_back(), model.Weights(fitted.name));
    const auto* sparse = std::get_if<SparseMatrix>(&view.data);
    if (sparse == nullptr || sparse->cols != weights.back().rows ||
        sparse->rows != model.summary().rows) {
      return BadInput("{} is not the view that the model was fitted on. Name the folder that was",
                      view.source);
    }
    views.push_back(*sparse);
  }
  const auto [metric1, metric2] = MeasureOutliers(views, weights);
  fmt::print("{}\n", arguments.Has("json")
                         ? fmt::format(R"({{"metric1": {}, "metric2": {}}})", metric1, metric2)
                         : fmt::format("metric 1  {:.2f}\nmetric 2  {:.3f}", metric1, metric2));
  return absl::OkStatus();
}

}  // namespace

Command SynthCommand() {
  return {"synth",
          "Write the paper's synthetic views, or score a model on them",
          "Example (the paper's Table II):\n"
          "  sumcor synth data --rows 100000 --features 80000 --outliers\n"
          "  sumcor fit data/*.npz -k 5 --scale none --penalty l21:0.1 -o m.sumcor\n"
          "  sumcor synth data --score m.sumcor",
          {{"DIR", "", "The folder of v0.npz, v1.npz, ...", Arity::kRequired},
           {"--rows", "L", "Samples (default: 120000)"},
           {"--features", "M", "Features that carry signal (default: 100000)"},
           {"--views", "I", "Views (default: 5)"},
           {"--density", "D", "The share of nonzeros (default: 1e-4)"},
           {"--outliers", "", "Add noise, and as many outlying features again"},
           {"--seed", "N", "(default: 0)"},
           {"--score", "MODEL",
            "Write nothing; print metric 1 and metric 2 for views made with --outliers"},
           {"--json", "", "Print JSON"}},
          [](const Arguments& arguments) {
            return arguments.Has("score") ? Score(arguments) : Generate(arguments);
          }};
}

}  // namespace sumcor
