#include "io/store/view_models.h"

#include <atomic>
#include <filesystem>

#include "core/base/status.h"
#include "io/store/model_file.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kPartFormat = {"SUMCORVP", 1, "part of a model"};

absl::Status Store(const std::string& path, const ViewModel& view) {
  ASSIGN_OR_RETURN(const std::unique_ptr<AtomicFile> file,
                   AtomicFile::Create(path, Durability::kCache));
  const auto append = [&](std::string_view bytes) { file->Append(bytes); };
  ArchiveWriter writer(kPartFormat, append);
  AddViewModel(writer, "", view);
  writer.Finish();
  return file->Commit();
}

absl::StatusOr<ViewModel> Load(const std::string& path) {
  ASSIGN_OR_RETURN(const Bytes bytes, MapFile(path));
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kPartFormat, bytes.view()));
  return GetViewModel(archive, "");
}

// A fault of the disk is not one of the input.
absl::Status Blameless(const absl::Status& status) {
  return status.ok() ? status : absl::InternalError("a part of the model: " + Message(status));
}

}  // namespace

ViewModels::ViewModels(int count, const std::string& folder) : slots_(count) {
  static std::atomic<std::uint64_t> made = 0;
  if (!folder.empty()) prefix_ = fmt::format("{}/part{}-", folder, ++made);
}

void ViewModels::Remove::operator()(const std::string* path) const {
  std::error_code ignored;
  std::filesystem::remove(*path, ignored);
  delete path;
}

absl::Status ViewModels::Put(int index, ViewModel view) {
  Slot& slot = slots_[index];
  if (prefix_.empty()) {
    slot.view = std::move(view);
    return absl::OkStatus();
  }
  if (!slot.file) slot.file.reset(new std::string(prefix_ + std::to_string(index)));
  return Blameless(Store(*slot.file, view));
}

absl::Status ViewModels::Read(int index,
                              absl::FunctionRef<absl::Status(const ViewModel&)> read) const {
  const Slot& slot = slots_[index];
  if (!slot.file) return slot.view ? read(*slot.view) : absl::OkStatus();
  const absl::StatusOr<ViewModel> view = Load(*slot.file);
  return view.ok() ? read(*view) : Blameless(view.status());
}

absl::Status ViewModels::Edit(int index, absl::FunctionRef<void(ViewModel&)> edit) {
  Slot& slot = slots_[index];
  if (slot.view) edit(*slot.view);
  if (!slot.file) return absl::OkStatus();
  absl::StatusOr<ViewModel> view = Load(*slot.file);
  RETURN_IF_ERROR(Blameless(view.status()));
  edit(*view);
  return Put(index, *std::move(view));
}

std::vector<ViewModel> ViewModels::Take() {
  std::vector<ViewModel> views;
  for (Slot& slot : slots_) {
    if (slot.view) views.push_back(*std::move(slot.view));
  }
  slots_.clear();
  return views;
}

absl::Status WriteModelFile(const ModelData& model, const ViewModels& views,
                            const std::string& path) {
  ASSIGN_OR_RETURN(const std::unique_ptr<AtomicFile> file, AtomicFile::Create(path));
  const auto append = [&](std::string_view bytes) { file->Append(bytes); };
  ModelWriter writer(model, append);
  for (int i = 0; i < std::ssize(model.summary.views); ++i) {
    RETURN_IF_ERROR(views.Read(i, [&](const ViewModel& view) {
      writer.AddView(view);
      return absl::OkStatus();
    }));
  }
  writer.Finish();
  return file->Commit();
}

}  // namespace sumcor
