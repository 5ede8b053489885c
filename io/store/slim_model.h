// Models cut down to what scoring needs.
#ifndef SUMCOR_IO_STORE_SLIM_MODEL_H_
#define SUMCOR_IO_STORE_SLIM_MODEL_H_

#include <string>
#include <vector>

#include "core/model/model.h"
#include "io/base/file.h"

namespace sumcor {

// Both keep those of the model's views that are named, and pass over other names.
Summary SlimSummary(Summary whole, const std::vector<std::string>& views);
void WriteSlimModel(const ModelData& model, const std::vector<std::string>& views, Sink sink);

// One view, on its way to a worker.
std::string SlimBytesOf(const ViewModel& view);
absl::StatusOr<ViewModel> ParseSlimView(std::string_view bytes);

}  // namespace sumcor

#endif  // SUMCOR_IO_STORE_SLIM_MODEL_H_
