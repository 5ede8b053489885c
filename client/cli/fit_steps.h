// What `sumcor fit` does alike in this process and on a cluster.
#ifndef SUMCOR_CLIENT_CLI_FIT_STEPS_H_
#define SUMCOR_CLIENT_CLI_FIT_STEPS_H_

#include <optional>
#include <vector>

#include "client/cli/inputs.h"
#include "sumcor/client.h"

namespace sumcor {

// "worker:PATH" or "worker://HOST:PORT/PATH".
std::optional<WorkerFile> AsWorkerFile(const Input& input);
absl::StatusOr<std::vector<View>> ReadForFit(const Arguments& arguments,
                                             const std::vector<Input>& inputs, int threads);
// Among the arguments of `sumcor validate`, which is a fit that writes no model.
inline constexpr const char* kValidating = "validating";
absl::Status PrintValidation(const Model& model, const Arguments& arguments);

// Once the model is written.
void PrintFit(const Summary& summary, const Arguments& arguments);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_FIT_STEPS_H_
