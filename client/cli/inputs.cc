#include "client/cli/inputs.h"

#include <algorithm>
#include <filesystem>
#include <tuple>

#include "client/cli/display.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

namespace fs = std::filesystem;

Input ParseInput(const std::string& argument) {
  Input input{{argument}, ""};
  std::error_code ignored;
  // A path may hold "=" or ":" too, as in year=2024/a.csv.
  const std::size_t equals = argument.find('=');
  if (equals != std::string::npos && equals > 0 && argument.find('/') > equals &&
      !fs::exists(argument, ignored)) {
    input.options.name = argument.substr(0, equals);
    input.path = argument.substr(equals + 1);
  }
  const bool remote = input.path.starts_with(kWorkerPrefix);
  if (!remote) std::tie(input.path, input.options.variable) = SplitVariable(input.path);
  if (input.options.name.empty()) input.options.name = input.options.variable;
  input.name = input.options.name.empty()
                   ? StemOf(input.path.substr(remote ? kWorkerPrefix.size() : 0))
                   : input.options.name;
  return input;
}

// "VALUE" is for every view, and "NAME=VALUE" for one. The latter come second, and so win.
absl::Status Apply(const ReadOptionSpec& spec, const std::string& argument, bool named_pass,
                   std::vector<Input>& inputs) {
  const std::string setting = spec.name == "transpose" ? argument + "=yes" : argument;
  const std::size_t equals = setting.find('=');
  std::vector<std::string> names(inputs.size());
  std::transform(inputs.begin(), inputs.end(), names.begin(),
                 [](const Input& input) { return input.name; });
  const bool named = equals != std::string::npos &&
                     std::count(names.begin(), names.end(), setting.substr(0, equals)) > 0;
  const bool column =
      spec.value_name == "COLUMN" || spec.value_name == "PREFIX" ||
      (inputs.size() > 1 && (spec.name == "row-ids" || spec.name == "feature-names"));
  const bool may_hold_equals =
      std::ranges::count(Words("COLUMN PREFIX TEXT REGEX"), spec.value_name) > 0;
  if (equals != std::string::npos && !named && !may_hold_equals && setting != "=") {
    return BadInput("--{} {} names no view. The views are {}", spec.name, Quote(argument),
                    QuoteSome(names));
  }
  for (Input& input : inputs) {
    if (named != named_pass || (named && input.name != setting.substr(0, equals))) continue;
    RETURN_IF_ERROR(
        SetReadOption(spec.name, setting.substr(named ? equals + 1 : 0), input.options));
    // What is named for every view need only suit one.
    std::vector<std::string>& optional = input.optional_columns;
    if (column && !named) optional.push_back(setting);
    if (column && named) std::erase(optional, setting.substr(equals + 1));
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<Flag> WithReadFlags(std::vector<Flag> flags) {
  for (const ReadOptionSpec& spec : ReadOptionTable()) {
    flags.push_back({"--" + spec.name, spec.name == "transpose" ? "NAME" : spec.value_name,
                     spec.help, Arity::kAny,
                     "Files (detected by default; NAME=VALUE limits a flag to one view)"});
  }
  return flags;
}

absl::StatusOr<std::vector<Input>> ParseInputs(const Arguments& arguments, const Model* model) {
  std::vector<Input> inputs;
  for (const std::string& argument : arguments.All("VIEW")) inputs.push_back(ParseInput(argument));
  for (Input& input : inputs)
    input.options.text_as_categories = input.name == arguments.Get("outcome");
  if (arguments.All("covariates").size() > 1)
    return BadInput("--covariates is given twice. Put all the columns in one table");
  if (arguments.All("groups").size() > 1)
    return BadInput("--groups is given twice. Give the widest grouping, such as the family");
  if (arguments.All("split").size() > 1)
    return BadInput("--split is given twice. Give one table of folds");
  for (const std::string flag : {"groups", "split", "with", "covariates"}) {
    if (!arguments.Has(flag)) continue;
    Input& table = inputs.emplace_back(ParseInput(arguments.Get(flag)));
    table.options.text_as_categories = flag != "covariates" || model == nullptr;
    table.options.categories_as_codes = flag == "groups" || flag == "split";
    if (flag == "with") table.options.missing = Missing::kMean;
    if (model != nullptr) {
      ASSIGN_OR_RETURN(table.name, flag == "covariates" ? model->CovariatesName()
                                   : flag == "groups"   ? model->GroupsName()
                                                        : kAnnotationsName);
    }
    table.options.name = table.name;
  }
  for (const ReadOptionSpec& spec : ReadOptionTable()) {
    for (const bool named : {false, true}) {
      for (const std::string& argument : arguments.All(spec.name))
        RETURN_IF_ERROR(Apply(spec, argument, named, inputs));
    }
  }
  return inputs;
}

absl::StatusOr<std::vector<View>> ReadInputsFor(const Model& model, const Arguments& arguments) {
  ASSIGN_OR_RETURN(const std::vector<Input> inputs, ParseInputs(arguments, &model));
  return model.ReadFiles({inputs.begin(), inputs.end()});
}

absl::StatusOr<View> ReadInputFor(const Model& model, const Arguments& arguments) {
  ASSIGN_OR_RETURN(std::vector<View> views, ReadInputsFor(model, arguments));
  if (views.size() == 1) return std::move(views[0]);
  std::vector<std::string> names(views.size());
  std::ranges::transform(views, names.begin(), &View::name);
  return BadInput("{} holds the views {}. Name one, as in NAME=FILE", views[0].source,
                  QuoteSome(names));
}

Flag ModelArgument() { return {"MODEL", "", "A file that `sumcor fit` wrote", Arity::kRequired}; }

Flag MatrixOutput() {
  return {"-o,--output", "OUT",
          "A .npy, .csv or .tsv file, or - for CSV on standard output (required)",
          Arity::kRequired};
}

std::vector<Flag> WithSampleFlags(std::vector<Flag> flags) {
  flags.push_back({"--covariates", "FILE",
                   "Those of these samples, if the model was fitted with covariates", Arity::kAny});
  flags.push_back({"--groups", "FILE",
                   "Their subjects, if the model was fitted within groups, or for tests",
                   Arity::kAny});
  return WithReadFlags(std::move(flags));
}

absl::StatusOr<Model> LoadForOutput(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckMatrixPath(arguments.Get("output")));
  RETURN_IF_ERROR(CheckOutput(arguments.Get("output"), arguments));
  return Model::Load(arguments.Get("MODEL"));
}

absl::Status WriteTable(const absl::StatusOr<Table>& table, const Arguments& arguments,
                        const std::string& row_title) {
  RETURN_IF_ERROR(table.status());
  fmt::print(stderr, "{}", FormatWarnings(table->warnings));
  return WriteMatrix(arguments.Get("output"), *table, row_title);
}

absl::Status CheckOutput(const std::string& output, const Arguments& arguments) {
  std::error_code ignored;
  const fs::path folder =
      fs::weakly_canonical(fs::absolute(output, ignored), ignored).parent_path();
  const auto is_read = [&](const fs::path& path) {
    // A run of 10x has its barcodes and features in the folder of its matrix.
    const bool is_folder = fs::is_directory(path, ignored);
    const std::string name = fs::path(output).filename();
    const bool of_a_run = std::ranges::any_of(
        Words("matrix.mtx barcodes.tsv features.tsv genes.tsv"),
        [&](std::string_view part) { return name.find(part) != std::string::npos; });
    const bool in_run =
        of_a_run && fs::exists(output, ignored) &&
        (is_folder || path.filename().string().find("matrix.mtx") != std::string::npos) &&
        fs::equivalent(is_folder ? path : fs::absolute(path, ignored).parent_path(), folder,
                       ignored);
    return in_run || fs::equivalent(path, output, ignored) ||
           (is_folder && std::any_of(fs::directory_iterator(path, ignored), {},
                                     [&](const fs::directory_entry& file) {
                                       return file.is_symlink(ignored) &&
                                              fs::equivalent(file, output, ignored);
                                     }));
  };
  for (const std::string_view flag :
       Words("MODEL VIEW covariates groups split with labels row-ids "
             "feature-names graph init align in scores queries token-file tls-ca")) {
    for (const std::string& argument : arguments.All(std::string(flag))) {
      if (is_read(ParseInput(argument).path))
        return BadInput(
            "the output {} is also an input, and would be overwritten. Give -o another name",
            output);
    }
  }
  return CheckWritable(output);
}

}  // namespace sumcor
