// The model file, as docs/model-file.md describes it.
#ifndef SUMCOR_IO_STORE_MODEL_FILE_H_
#define SUMCOR_IO_STORE_MODEL_FILE_H_

#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "core/model/model.h"
#include "io/base/file.h"
#include "io/store/archive.h"
#include "sumcor/control.h"

namespace sumcor {

// Takes the views one at a time, and all else from `model`. The first two arguments must outlive
// it.
class ModelWriter {
 public:
  // `new_reading` is whether any view's Reading::ChangesValuesOrNames.
  ModelWriter(const ModelData& model, bool new_reading, Sink sink, OnStep on_step);
  void AddView(const ViewModel& view);
  void Finish();

 private:
  const ModelData& model_;
  ArchiveWriter writer_;
  OnStep on_step_;
  std::size_t views_ = 0;
};

void WriteModel(const ModelData& model, Sink sink, const OnStep& on_step = nullptr);
// Checks everything that scoring relies on. Given their `owner`, the model borrows from the bytes.
absl::StatusOr<ModelData> ParseModel(std::string_view bytes,
                                     const std::shared_ptr<const void>& owner = nullptr);
// A large file is mapped. Errors leave it to the caller to name the file.
absl::StatusOr<ModelData> LoadModel(const std::string& path);

// One view's sections, whose names start with `prefix`.
void AddViewModel(ArchiveWriter& writer, const std::string& prefix, const ViewModel& view,
                  bool slim = false);
absl::StatusOr<ViewModel> GetViewModel(const Archive& archive, const std::string& prefix,
                                       const std::shared_ptr<const void>& owner = nullptr);

// Without the seconds, so that a file depends on its input alone.
void AddHistory(ArchiveWriter& writer, const std::vector<Progress>& history);
absl::StatusOr<std::vector<Progress>> GetHistory(const Archive& archive);

}  // namespace sumcor

#endif  // SUMCOR_IO_STORE_MODEL_FILE_H_
