// The VIEW arguments of a command, and the flags that say how to read them.
#ifndef SUMCOR_CLIENT_CLI_INPUTS_H_
#define SUMCOR_CLIENT_CLI_INPUTS_H_

#include <string>
#include <vector>

#include "io/command_line.h"
#include "sumcor/sumcor.h"

namespace sumcor {

// Marks a file that is on a worker.
inline constexpr std::string_view kWorkerPrefix = "worker:";

// Its options have the name only if the user gave one.
struct Input : InputFile {
  std::string name;
};

std::vector<Flag> WithReadFlags(std::vector<Flag> flags);

// From the "VIEW" arguments, each [NAME=]FILE[:VARIABLE], then those of --groups and --covariates.
// A model that has those gives their name.
absl::StatusOr<std::vector<Input>> ParseInputs(const Arguments& arguments,
                                               const std::string& covariates_name = "");

// Reads views as the model's own were read, where no flag says otherwise. Covariates come last.
absl::StatusOr<std::vector<View>> ReadInputsFor(const Model& model, const Arguments& arguments);
absl::StatusOr<View> ReadInputFor(const Model& model, const Arguments& arguments);

// Fails early if `output` cannot be written, or is one of the files that the command reads.
absl::Status CheckOutput(const std::string& output, const Arguments& arguments);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_INPUTS_H_
