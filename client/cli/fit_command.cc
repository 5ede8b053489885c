#include <algorithm>
#include <chrono>
#include <filesystem>
#include <stop_token>

#include "client/cli/cluster.h"
#include "client/cli/commands.h"
#include "client/cli/display.h"
#include "client/cli/fit_steps.h"
#include "client/cli/inputs.h"
#include "client/cli/interrupt.h"
#include "core/base/status.h"
#include "sumcor/option_table.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

std::vector<Flag> JobFlags() {
  const auto flag = [](const char* name, const char* value, const char* help,
                       Arity arity = Arity::kOptional) {
    return Flag{name, value, help, arity, "Cluster"};
  };
  return {
      flag("--detach", "", "Submit the job, print its ID, and return"),
      flag("--idempotency-key", "KEY",
           "A second submission with this key joins the first one's job"),
      flag("--name", "TEXT", "The job's name"),
      flag("--label", "KEY=VALUE", "To find the job by; repeatable", Arity::kAny),
      flag("--priority", "N", "Higher goes first, and makes a lower running job wait (default: 0)"),
      flag("--timeout", "SECONDS", "Fail after running this long"),
      flag("--ttl", "SECONDS", "Delete the job and its model this long after it ends")};
}

absl::StatusOr<FitOptions> OptionsOf(const Arguments& arguments) {
  OptionList list;
  for (const OptionSpec& spec : OptionTable()) {
    for (const std::string& value : arguments.All(spec.name)) list.emplace_back(spec.name, value);
  }
  const bool aligns = arguments.Has("align");
  if (aligns && arguments.Has("init"))
    return BadInput("--align starts from its model. Leave out --init");
  if (!aligns && !arguments.Has("components"))
    return BadInput(
        "--components is required. Give the number of components, as in -k 3, or -k auto");
  const std::string start = arguments.Get(aligns ? "align" : "init");
  std::error_code ignored;
  if (!aligns && (ParseOptions({{"init", start}}).ok() || !std::filesystem::exists(start, ignored)))
    return ParseOptions(list);
  std::erase_if(
      list, [](const auto& option) { return option.first == "init" || option.first == "align"; });
  ASSIGN_OR_RETURN(FitOptions options, ParseOptions(list));
  ASSIGN_OR_RETURN(const Model model, Model::Load(start));
  options.warm_start = model.AsWarmStart();
  options.align = aligns;
  if (!arguments.Has("components"))
    options.components = static_cast<int>(model.summary().correlations.size());
  return options;
}

absl::Status CheckPlace(const Arguments& arguments, const std::vector<Input>& inputs) {
  if (arguments.Has("output") == arguments.Has("detach") &&
      (arguments.Has("detach") || !arguments.Has(kValidating))) {
    return BadInput(
        "{}", arguments.Has("detach")
                  ? "--detach writes no model. Leave out -o, and use `sumcor jobs download` later"
                  : "--output is required. Name the model file, as in -o model.sumcor");
  }
  if (arguments.Has("coordinator")) {
    if (!arguments.Has("checkpoint") && !arguments.Has("checkpoint-seconds"))
      return absl::OkStatus();
    return BadInput(
        "a cluster keeps its own checkpoints. Leave out --checkpoint and --checkpoint-seconds");
  }
  for (const Flag& flag : JobFlags()) {
    if (arguments.Has(flag.names.substr(2)))
      return BadInput("{} is for a cluster. Give --coordinator", flag.names);
  }
  if (std::any_of(inputs.begin(), inputs.end(), AsWorkerFile))
    return BadInput("worker: paths are for a cluster. Give --coordinator");
  if (arguments.Has("checkpoint") && arguments.Has("output") &&
      std::filesystem::weakly_canonical(std::filesystem::absolute(arguments.Get("checkpoint"))) ==
          std::filesystem::weakly_canonical(std::filesystem::absolute(arguments.Get("output")))) {
    return BadInput("--checkpoint and -o name one file. Give each its own");
  }
  return absl::OkStatus();
}

absl::Status FitHere(const Arguments& arguments, const std::vector<Input>& inputs,
                     const FitOptions& options, const std::stop_token& stop) {
  ProgressDisplay display;
  FitControl control{.stop = stop, .checkpoint = arguments.Get("checkpoint")};
  if (arguments.Has("checkpoint-seconds")) {
    ASSIGN_OR_RETURN(control.checkpoint_seconds, arguments.Seconds("checkpoint-seconds", 0, 0));
  }
  if (!arguments.Has("quiet")) {
    control.on_progress = [&](const Progress& progress) { display.Show(progress); };
    control.on_step = display.Steps();
  }
  ASSIGN_OR_RETURN(std::vector<View> views, ReadForFit(arguments, inputs, options.threads));
  const std::string output = arguments.Get("output");
  if (arguments.Has(kValidating)) {
    ASSIGN_OR_RETURN(const Model model, Fit(std::move(views), options, control));
    display.Clear();
    RETURN_IF_ERROR(PrintValidation(model, arguments));
  } else {
    const absl::StatusOr<Summary> summary = FitToFile(std::move(views), options, output, control);
    display.Clear();
    if (!summary.ok() && stop.stop_requested()) {
      return absl::CancelledError(fmt::format(
          "interrupted, so {} was not written{}", output,
          control.checkpoint.empty() ? "" : ". The same command goes on from the checkpoint"));
    }
    RETURN_IF_ERROR(summary.status());
    PrintFit(*summary, arguments);
  }
  std::error_code ignored;
  std::filesystem::remove(control.checkpoint, ignored);
  return absl::OkStatus();
}

absl::Status RunFit(const Arguments& arguments) {
  // Time to finish an iteration and save it, or to tell the coordinator.
  const int grace =
      arguments.Has("checkpoint") ? 25 : 1 + 5 * static_cast<int>(arguments.Has("coordinator"));
  const std::stop_token stop = StopOnInterrupt(std::chrono::seconds(grace));

  ASSIGN_OR_RETURN(FitOptions options, OptionsOf(arguments));
  ASSIGN_OR_RETURN(const std::vector<Input> inputs, ParseInputs(arguments));
  std::size_t table = arguments.All("VIEW").size();
  if (arguments.Has("groups")) options.groups = inputs[table++].name;
  if (arguments.Has("split")) options.split = inputs[table++].name;
  if (arguments.Has("covariates")) options.covariates = inputs[table].name;

  RETURN_IF_ERROR(CheckPlace(arguments, inputs));
  if (arguments.Has("output")) RETURN_IF_ERROR(CheckOutput(arguments.Get("output"), arguments));
  if (arguments.Has("checkpoint"))
    RETURN_IF_ERROR(CheckOutput(arguments.Get("checkpoint"), arguments));
  return (arguments.Has("coordinator") ? FitOnCluster : FitHere)(arguments, inputs, options, stop);
}

absl::Status RunValidate(Arguments arguments) {
  constexpr const char* kUsualRepeats = "5";
  arguments.Set(kValidating, {"true"});
  if (!arguments.Has("repeats") && !arguments.Has("split"))
    arguments.Set("repeats", {kUsualRepeats});
  RETURN_IF_ERROR(arguments.Integer("repeats", 1, 1, 1000).status());
  if (arguments.Has("output") && !arguments.Has("outcome"))
    return BadInput("-o is for the predictions of an --outcome. Leave it out");
  if (arguments.Has("output")) RETURN_IF_ERROR(CheckMatrixPath(arguments.Get("output")));
  return RunFit(arguments);
}

std::vector<Flag> FitFlags(const Flag& output) {
  std::vector<Flag> flags = {
      {"VIEW", "", "Two or more of [NAME=]FILE[:VARIABLE], with one row or line for each sample",
       Arity::kAtLeastOne},
      output,
      {"--json", "", "Print the summary as JSON"},
      {"-q,--quiet", "", "Show no progress"},
      {"--checkpoint", "FILE", "Save the state here now and then, and go on from it if it exists"},
      {"--checkpoint-seconds", "SECONDS",
       "Between checkpoints (default: so that they cost at most 5%)"},
  };
  for (const OptionSpec& spec : OptionTable()) {
    Flag flag{"--" + spec.name, spec.value_name, spec.help,
              spec.repeatable || spec.name == "covariates" || spec.name == "groups" ||
                      spec.name == "split"
                  ? Arity::kAny
                  : Arity::kOptional,
              spec.group};
    if (spec.name == "components") {
      flag = {"-k," + flag.names, flag.value_name,
              flag.help + "\n(required, unless --align gives it)", Arity::kOptional, flag.group};
    } else if (const auto value = spec.get(FitOptions());
               !value.empty() && !spec.value_name.empty() && spec.name != "repeats") {
      flag.help += " (default: " + value[0] + ")";
    }
    flags.push_back(flag);
  }
  flags = WithClusterFlags(WithReadFlags(flags));
  for (const Flag& flag : JobFlags()) flags.push_back(flag);
  return flags;
}

}  // namespace

Command ValidateCommand() {
  return {
      "validate", "Make the whole fit again on folds, and say how well it does on new samples",
      "It takes the flags of fit, and by default --repeats 5.\nExamples:\n"
      "  sumcor validate rna.csv protein.csv type.csv -k 2 --outcome type --features cv\n"
      "  sumcor validate rna.csv type.csv -k 2 --outcome type --split study.csv -o predicted.csv",
      FitFlags({"-o,--output", "OUT.csv", "Write each sample's out-of-fold prediction"}),
      RunValidate};
}

Command FitCommand() {
  return {"fit", "Fit a model to two or more views of the same samples",
          "Examples:\n"
          "  sumcor fit genes.csv lipids.csv -k 3 --penalty genes=l1:0.1 -o mice.sumcor\n"
          "  sumcor fit rna.csv protein.csv type.csv -k 3 --outcome type --covariates site.csv -o "
          "m.sumcor\n"
          "  sumcor fit en.txt de.txt fr.txt -k 100 -o languages.sumcor\n"
          "  sumcor fit a.csv b=worker:big.npz -k 5 --coordinator 127.0.0.1:7070 -o m.sumcor",
          FitFlags({"-o,--output", "MODEL", "The model file to write (required)"}), RunFit};
}

}  // namespace sumcor
