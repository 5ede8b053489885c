#include "worker/server/resources.h"

#include <filesystem>

#include "core/base/status.h"

namespace sumcor {

absl::StatusOr<PinnedFile> WorkerResources::FileOf(const std::string& coordinator,
                                                   const v1::ViewSpec& view) const {
  if (view.has_worker_path()) return storage.OpenData(view.worker_path());
  ASSIGN_OR_RETURN(const std::filesystem::path path,
                   storage.UploadPath(coordinator, view.upload_id()));
  PinnedFile file(path);
  if (!file.exists()) return absl::NotFoundError("it does not have the upload");
  return file;
}

}  // namespace sumcor
