#include "coordinator/jobs/job_files.h"

#include <utility>

#include "io/base/file.h"

namespace sumcor {

JobFiles::JobFiles(std::filesystem::path state_dir) : root_(std::move(state_dir)) {
  std::error_code ignored;
  for (const char* folder : {"jobs", "models"})
    std::filesystem::create_directories(root_ / folder, ignored);
}

std::filesystem::path JobFiles::ScratchPath(const std::string& job) const {
  std::error_code ignored;
  if (std::filesystem::create_directory(root_ / "jobs" / job, ignored)) SyncFolder(root_ / "jobs");
  return root_ / "jobs" / job;
}

void JobFiles::RemoveScratch(const std::string& job) const {
  std::error_code ignored;
  std::filesystem::remove_all(root_ / "jobs" / job, ignored);
}

void JobFiles::RemoveModel(const std::string& job) const {
  std::error_code ignored;
  std::filesystem::remove(ModelPath(job), ignored);
}

void JobFiles::RemoveScratchExcept(const std::set<std::string>& jobs) const {
  for (const std::filesystem::path& folder : ListFolder(root_ / "jobs")) {
    if (!jobs.contains(folder.filename())) RemoveScratch(folder.filename());
  }
}

}  // namespace sumcor
