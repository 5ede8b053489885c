// The coordinator's files of a job: jobs/JOB/ while it is unfinished, and models/JOB once it has
// succeeded.
#ifndef SUMCOR_COORDINATOR_JOBS_JOB_FILES_H_
#define SUMCOR_COORDINATOR_JOBS_JOB_FILES_H_

#include <filesystem>
#include <set>
#include <string>

namespace sumcor {

// Thread-safe. Job IDs must have passed IsId.
class JobFiles {
 public:
  explicit JobFiles(std::filesystem::path state_dir);

  // Makes the folder if it is not there.
  std::filesystem::path ScratchPath(const std::string& job) const;
  std::filesystem::path CheckpointPath(const std::string& job) const {
    return ScratchPath(job) / "checkpoint";
  }
  std::filesystem::path ModelPath(const std::string& job) const { return root_ / "models" / job; }
  void RemoveScratch(const std::string& job) const;
  void RemoveModel(const std::string& job) const;
  // Clears up after a crash.
  void RemoveScratchExcept(const std::set<std::string>& jobs) const;

 private:
  std::filesystem::path root_;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_JOB_FILES_H_
