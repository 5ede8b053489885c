// The views' parts of a model that is being made. They are most of its size, so where the model is
// bound for a file, they can wait on disk.
#ifndef SUMCOR_IO_STORE_VIEW_MODELS_H_
#define SUMCOR_IO_STORE_VIEW_MODELS_H_

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "core/model/model.h"
#include "io/base/scratch_file.h"
#include "sumcor/control.h"

namespace sumcor {

// Different views may be used from different threads.
class ViewModels {
 public:
  ViewModels() = default;
  // The last views to be put stay in memory, up to about `kept_bytes`, and the others wait in
  // `folder`. If that is empty, all stay.
  explicit ViewModels(int count, const std::string& folder = "", double kept_bytes = 0);

  absl::Status Put(int index, ViewModel view);
  // These skip a view that was never put, as are all on a shard.
  absl::Status Read(int index, absl::FunctionRef<absl::Status(const ViewModel&)> read) const;
  absl::Status Edit(int index, absl::FunctionRef<void(ViewModel&)> edit);
  // Multiplies each component's weights and loadings by 1 or −1.
  void ApplySigns(int index, const std::vector<double>& signs);
  // In magnitude, and without a trip to the disk.
  double LargestLoading(int index) const { return slots_[index].largest_loading; }
  absl::StatusOr<std::vector<ViewModel>> Take();

  // Writes the file of `model`, which lacks its views, and lets go of each as it is written.
  absl::Status WriteModelFile(const ModelData& model, const std::string& path,
                              const Control& control = {}) &&;

 private:
  struct Slot {
    std::optional<ViewModel> view;
    std::optional<ScratchFile::Extent> parked;
    std::vector<double> signs;  // What the parked view still lacks, if anything.
    double largest_loading = 0;
    bool new_reading = false;
  };
  struct Disk {
    std::string folder;
    double kept_bytes = 0;
    int awaited = 0;  // Views that are yet to be put.
    std::unique_ptr<ScratchFile> file;
    std::mutex mutex;
  };

  absl::StatusOr<bool> MakeRoomOnDisk(const ViewModel& view);
  absl::Status Park(const ViewModel& view, Slot& slot);
  absl::StatusOr<ViewModel> Load(const Slot& slot) const;
  void Clear(Slot& slot);

  std::vector<Slot> slots_;
  std::unique_ptr<Disk> disk_;
};

}  // namespace sumcor

#endif  // SUMCOR_IO_STORE_VIEW_MODELS_H_
