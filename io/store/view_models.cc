#include "io/store/view_models.h"

#include "core/base/status.h"
#include "core/linalg/matrix_ops.h"
#include "io/store/model_file.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kPartFormat = {"SUMCORVP", 1, "part of a model"};

void Negate(const std::vector<double>& signs, const ViewModel& view) {
  ScaleColumns(view.weights, signs);
  ScaleColumns(view.loadings, signs);
}

absl::StatusOr<ViewModel> ParsePart(const Bytes& bytes) {
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kPartFormat, bytes.view()));
  return GetViewModel(archive, "");
}

}  // namespace

ViewModels::ViewModels(int count, const std::string& folder, double kept_bytes) : slots_(count) {
  if (folder.empty()) return;
  disk_ = std::make_unique<Disk>();
  disk_->folder = folder;
  disk_->kept_bytes = kept_bytes;
  disk_->awaited = count;
}

// False if the view can stay in memory, as can the rest if they are no larger.
absl::StatusOr<bool> ViewModels::MakeRoomOnDisk(const ViewModel& view) {
  if (!disk_) return false;
  const std::lock_guard lock(disk_->mutex);
  const auto bytes =
      static_cast<double>(2 * view.weights.rows() * MatrixView(view.weights).row_bytes());
  if (bytes * disk_->awaited-- <= disk_->kept_bytes) return false;
  if (!disk_->file) {
    ASSIGN_OR_RETURN(disk_->file, ScratchFile::Create(disk_->folder));
  }
  return true;
}

absl::Status ViewModels::Park(const ViewModel& view, Slot& slot) {
  ASSIGN_OR_RETURN(slot.parked, disk_->file->Append([&](Sink sink) {
    ArchiveWriter writer(kPartFormat, sink);
    AddViewModel(writer, "", view);
    writer.Finish();
  }));
  return absl::OkStatus();
}

absl::StatusOr<ViewModel> ViewModels::Load(const Slot& slot) const {
  ASSIGN_OR_RETURN(const Bytes bytes,
                   disk_->file->Map(slot.parked.value_or(ScratchFile::Extent())));
  absl::StatusOr<ViewModel> view = ParsePart(bytes);
  // A fault of the disk is not one of the input.
  if (!view.ok()) return absl::InternalError("a part of the model: " + Message(view.status()));
  if (!slot.signs.empty()) Negate(slot.signs, *view);
  return view;
}

void ViewModels::Clear(Slot& slot) {
  if (slot.parked) disk_->file->Discard(*slot.parked);
  slot.view.reset();
  slot.parked.reset();
  slot.signs.clear();
}

absl::Status ViewModels::Put(int index, ViewModel view) {
  Slot& slot = slots_[index];
  slot.largest_loading = LargestMagnitude(view.loadings);
  slot.new_reading = view.reading.ChangesValuesOrNames();
  ASSIGN_OR_RETURN(const bool on_disk, MakeRoomOnDisk(view));
  if (on_disk) return Park(view, slot);
  slot.view = std::move(view);
  return absl::OkStatus();
}

absl::Status ViewModels::Read(int index,
                              absl::FunctionRef<absl::Status(const ViewModel&)> read) const {
  const Slot& slot = slots_[index];
  if (!slot.parked) return slot.view ? read(*slot.view) : absl::OkStatus();
  ASSIGN_OR_RETURN(const ViewModel view, Load(slot));
  return read(view);
}

absl::Status ViewModels::Edit(int index, absl::FunctionRef<void(ViewModel&)> edit) {
  Slot& slot = slots_[index];
  if (slot.view) edit(*slot.view);
  if (!slot.parked) return absl::OkStatus();
  ASSIGN_OR_RETURN(ViewModel view, Load(slot));
  edit(view);
  Clear(slot);
  return Park(view, slot);
}

void ViewModels::ApplySigns(int index, const std::vector<double>& signs) {
  Slot& slot = slots_[index];
  if (slot.view) Negate(signs, *slot.view);
  if (!slot.parked) return;
  slot.signs.resize(signs.size(), 1);
  for (std::size_t k = 0; k < signs.size(); ++k) slot.signs[k] *= signs[k];
}

absl::StatusOr<std::vector<ViewModel>> ViewModels::Take() {
  std::vector<ViewModel> views;
  for (Slot& slot : slots_) {
    if (slot.parked) {
      ASSIGN_OR_RETURN(slot.view, Load(slot));
    }
    if (slot.view) views.push_back(*std::move(slot.view));
  }
  *this = {};
  return views;
}

absl::Status ViewModels::WriteModelFile(const ModelData& model, const std::string& path,
                                        const Control& control) && {
  ASSIGN_OR_RETURN(const std::unique_ptr<AtomicFile> file, AtomicFile::Create(path));
  const auto append = [&](std::string_view bytes) { file->Append(bytes); };
  ModelWriter writer(model, std::ranges::any_of(slots_, &Slot::new_reading), append,
                     control.on_step);
  for (int i = 0; i < std::ssize(slots_) && !control.stop.stop_requested(); ++i) {
    RETURN_IF_ERROR(Read(i, [&](const ViewModel& view) {
      writer.AddView(view);
      return absl::OkStatus();
    }));
    Clear(slots_[i]);
  }
  writer.Finish();
  return file->Commit(control.stop);
}

}  // namespace sumcor
