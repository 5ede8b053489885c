#include "client/cli/inputs.h"

#include <algorithm>
#include <filesystem>

#include "client/conform.h"
#include "client/scoring.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/base/thread_pool.h"
#include "core/data/view.h"
#include "io/formats/registry.h"
#include "io/read.h"
#include "io/read_options.h"

namespace sumcor {
namespace {

namespace fs = std::filesystem;

Input ParseInput(const std::string& argument) {
  Input input{argument, "", {}};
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
  // A column's name may hold "=".
  const bool column = spec.value_name == "COLUMN";
  if (equals != std::string::npos && !named && !column && setting != "=") {
    return BadInput("--{} {} names no view. The views are {}", spec.name, Quote(argument),
                    QuoteSome(names));
  }
  for (Input& input : inputs) {
    if (named != named_pass || (named && input.name != setting.substr(0, equals))) continue;
    RETURN_IF_ERROR(
        SetReadOption(spec.name, setting.substr(named ? equals + 1 : 0), input.options));
    // A column that is named for every view need only be in one.
    std::vector<std::string>& optional = input.hints.optional_columns;
    if (column && !named) optional.push_back(setting);
    if (column && named) std::erase(optional, setting.substr(equals + 1));
  }
  return absl::OkStatus();
}

absl::Status CheckColumnsWereFound(const std::vector<Input>& inputs,
                                   const std::vector<View>& views) {
  for (const Input& input : inputs) {
    for (const std::string& name : input.hints.optional_columns) {
      const auto& categorical = input.options.categorical;
      const bool ids = name == input.options.id_column;
      if (ParseNumber<int>(name) ||
          (!ids && std::count(categorical.begin(), categorical.end(), name) == 0))
        continue;
      const auto has = [&](const View& view) {
        const std::vector<Category>& categories = view.reading.categories;
        return ids ? view.reading.id_column == name
                   : std::any_of(categories.begin(), categories.end(),
                                 [&](const Category& category) { return category.column == name; });
      };
      if (std::none_of(views.begin(), views.end(), has)) {
        return BadInput(
            "--{} {} is no column of any view. Check its spelling; `sumcor inspect` shows how each "
            "file is read",
            ids ? "id-column" : "categorical", Quote(name));
      }
    }
  }
  return absl::OkStatus();
}

using Reader = absl::FunctionRef<absl::StatusOr<std::vector<View>>(const Input&)>;

absl::StatusOr<std::vector<View>> ReadEach(const std::vector<Input>& inputs, int threads,
                                           Reader read) {
  ThreadPool pool(threads);
  std::vector<std::vector<View>> parts(inputs.size());
  RETURN_IF_ERROR(pool.TryFor(std::ssize(inputs), [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(parts[i], read(inputs[i]));
    return absl::OkStatus();
  }));
  std::vector<View> views;
  for (std::vector<View>& part : parts)
    std::move(part.begin(), part.end(), std::back_inserter(views));
  RETURN_IF_ERROR(CheckColumnsWereFound(inputs, views));
  return views;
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

absl::StatusOr<std::vector<Input>> ParseInputs(const Arguments& arguments,
                                               const std::string& covariates_name) {
  std::vector<Input> inputs;
  for (const std::string& argument : arguments.All("VIEW")) inputs.push_back(ParseInput(argument));
  for (Input& input : inputs)
    input.options.text_as_categories = input.name == arguments.Get("outcome");
  if (arguments.All("covariates").size() > 1)
    return BadInput("--covariates is given twice. Put all the columns in one table");
  if (arguments.All("groups").size() > 1)
    return BadInput("--groups is given twice. Give the widest grouping, such as the family");
  if (arguments.Has("groups")) {
    Input& table = inputs.emplace_back(ParseInput(arguments.Get("groups")));
    table.options.text_as_categories = table.options.categories_as_codes = true;
    table.options.name = table.name;
  }
  if (arguments.Has("covariates")) {
    Input& table = inputs.emplace_back(ParseInput(arguments.Get("covariates")));
    table.options.text_as_categories = covariates_name.empty();
    if (!covariates_name.empty()) table.name = covariates_name;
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

absl::StatusOr<std::vector<View>> ReadInputs(const std::vector<Input>& inputs, int threads) {
  return ReadEach(inputs, threads, [](const Input& input) {
    return ReadViews(input.path, input.options, input.hints);
  });
}

absl::StatusOr<std::vector<View>> ReadInputsFor(const Model& model, const Arguments& arguments) {
  ASSIGN_OR_RETURN(const std::string covariates,
                   arguments.Has("covariates") ? CovariatesName(model.data()) : std::string());
  ASSIGN_OR_RETURN(const std::vector<Input> inputs, ParseInputs(arguments, covariates));
  return ReadEach(inputs, 0, [&](const Input& input) {
    return ReadForModel(model.data(), input.path, input.options, input.hints);
  });
}

absl::StatusOr<View> ReadInputFor(const Model& model, const Arguments& arguments) {
  ASSIGN_OR_RETURN(std::vector<View> views, ReadInputsFor(model, arguments));
  if (views.size() == 1) return std::move(views[0]);
  return BadInput("{} holds the views {}. Name one, as in NAME=FILE", views[0].source,
                  QuoteSome(NamesOf(views)));
}

absl::Status CheckOutput(const std::string& output, const Arguments& arguments) {
  std::vector<std::string> read = arguments.All("MODEL");
  read.push_back(arguments.Get("labels"));
  for (const std::string& argument : arguments.All("VIEW"))
    read.push_back(ParseInput(argument).path);
  for (const char* flag : {"covariates", "groups"})
    read.push_back(ParseInput(arguments.Get(flag)).path);
  std::error_code ignored;
  for (const std::string& path : read) {
    if (fs::equivalent(path, output, ignored)) {
      return BadInput(
          "the output {} is also an input, and would be overwritten. Give -o another name", output);
    }
  }
  if (output == "-" || fs::is_fifo(output, ignored)) return absl::OkStatus();
  return AtomicFile::Create(output).status();
}

}  // namespace sumcor
