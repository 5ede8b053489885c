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

// The name of the table that --with gives.
inline constexpr const char* kAnnotationsName = "annotations of the samples";

// Its options have the name only if the user gave one.
struct Input : InputFile {
  std::string name;
};

std::vector<Flag> WithReadFlags(std::vector<Flag> flags);

// From the "VIEW" arguments, each [NAME=]FILE[:VARIABLE], then those of --groups, --split, --with
// and
// --covariates.
// For new samples, their model gives those tables their names.
absl::StatusOr<std::vector<Input>> ParseInputs(const Arguments& arguments,
                                               const Model* model = nullptr);

// Reads views as the model's own were read, where no flag says otherwise. Covariates come last.
absl::StatusOr<std::vector<View>> ReadInputsFor(const Model& model, const Arguments& arguments);
absl::StatusOr<View> ReadInputFor(const Model& model, const Arguments& arguments);

// Flags and steps that the commands on a model share.
Flag ModelArgument();
Flag MatrixOutput();
// With --covariates, --groups and the reading flags.
std::vector<Flag> WithSampleFlags(std::vector<Flag> flags);
absl::StatusOr<Model> LoadForOutput(const Arguments& arguments);
// Its warnings go to standard error.
absl::Status WriteTable(const absl::StatusOr<Table>& table, const Arguments& arguments,
                        const std::string& row_title = "id");

// Fails early if `output` cannot be written, or is one of the files that the command reads.
absl::Status CheckOutput(const std::string& output, const Arguments& arguments);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_INPUTS_H_
