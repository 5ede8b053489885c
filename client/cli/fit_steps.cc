#include "client/cli/fit_steps.h"

#include <algorithm>

#include "client/cli/accuracy_text.h"
#include "client/cli/display.h"
#include "client/cli/summary_text.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "sumcor/json.h"

namespace sumcor {

std::optional<WorkerFile> AsWorkerFile(const Input& input) {
  if (!input.path.starts_with(kWorkerPrefix)) return std::nullopt;
  const std::string rest = input.path.substr(kWorkerPrefix.size());
  if (!rest.starts_with("//")) return WorkerFile{rest, input.options};
  const std::size_t slash = std::min(rest.size(), rest.find('/', 2));
  return WorkerFile{rest.substr(std::min(rest.size(), slash + 1)), input.options,
                    rest.substr(2, slash - 2)};
}

absl::StatusOr<std::vector<View>> ReadForFit(const Arguments& arguments,
                                             const std::vector<Input>& inputs, int threads) {
  std::vector<InputFile> files(inputs.begin(), inputs.end());
  for (InputFile& file : files) file.options.for_fit = true;
  ASSIGN_OR_RETURN(std::vector<View> views, ReadFiles(files, threads));
  std::vector<std::string> dropped;
  for (const View& view : views) {
    dropped.insert(dropped.end(), view.reading.dropped_columns.begin(),
                   view.reading.dropped_columns.end());
    const std::string& format = view.reading.format;
    if (!arguments.Has("quiet") && view.origin.format_guessed &&
        (format == "text" || format == "table" || format == "svmlight")) {
      fmt::print(stderr, "{}: read as {}, {}\n", view.source, format,
                 format == "text" ? Count(view.rows(), "line")
                                  : fmt::format("{} × {}", view.rows(), view.cols()));
    }
  }
  for (const Input& input : inputs) {
    for (const std::string& column : input.options.drop_columns) {
      if (std::count(dropped.begin(), dropped.end(), column) == 0 &&
          inputs.size() == arguments.All("VIEW").size() + arguments.All("covariates").size() +
                               arguments.All("groups").size() + arguments.All("split").size())
        return BadInput("--drop-column {} is no feature of {}. Check its spelling", Quote(column),
                        input.path);
    }
  }
  return views;
}

absl::Status PrintValidation(const Model& model, const Arguments& arguments) {
  const Summary& summary = model.summary();
  if (!summary.validation) return absl::CancelledError("interrupted before the validation");
  // A table on standard output is not to be mixed with anything.
  fmt::print(arguments.Get("output") == "-" ? stderr : stdout, "{}",
             arguments.Has("json") ? ToJson(*summary.validation, summary.warnings) + "\n"
                                   : FormatValidation(summary) + FormatWarnings(summary.warnings));
  return arguments.Has("output") ? WriteTable(model.OutOfFold(), arguments) : absl::OkStatus();
}

void PrintFit(const Summary& summary, const Arguments& arguments) {
  if (arguments.Has("json")) {
    fmt::print("{}\n", ToJson(summary));
  } else {
    fmt::print("{}\nWrote {}\n", FormatSummary(summary), arguments.Get("output"));
  }
}

}  // namespace sumcor
