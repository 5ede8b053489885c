// Saving a fit between iterations, so that it can go on to exactly the same weights.
#ifndef SUMCOR_COORDINATOR_SOLVER_CHECKPOINT_H_
#define SUMCOR_COORDINATOR_SOLVER_CHECKPOINT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "coordinator/solver/save_timer.h"
#include "coordinator/solver/state.h"
#include "coordinator/solver/view_group.h"
#include "io/store/archive.h"
#include "worker/link/view_source.h"

namespace sumcor {

// A hash of the data and of every option that can change the weights.
std::uint64_t FitIdentity(const ViewSources& sources, FitOptions options);
// Whether the file is a checkpoint of that fit. A team's leader answers for all.
bool HasCheckpoint(Team* team, const std::string& path, std::uint64_t identity);

// Deletes a checkpoint that fails its checksum, and says whether it did.
bool DiscardIfDamaged(const std::string& path);

// One atomic file holds the loop's state and every view's, so a worker needs no disk of its own.
class Checkpointer {
 public:
  // With an empty `path`, it does nothing. In a team, only the leader uses the file.
  Checkpointer(std::string path, std::optional<double> seconds, std::uint64_t identity,
               const ViewGroup& group, const SolveSettings& settings);

  // Restores the views too. If there is no file yet, gives the state of a new fit.
  absl::StatusOr<PddState> Load() const;
  bool IsDue(bool stopping) const;
  absl::Status Save(const PddState& state);

 private:
  absl::StatusOr<Archive> Parse(std::string_view bytes) const;
  // `archive` is null on a shard.
  absl::StatusOr<PddState> Restore(const Archive* archive) const;
  absl::StatusOr<Matrix> GetThin(const Archive* archive, const std::string& name) const;
  absl::Status RestoreBasesOfVersion1(const Archive* archive, PddState& state) const;

  std::string path_;
  std::uint64_t identity_;
  const ViewGroup& group_;
  const SolveSettings& settings_;
  SaveTimer timer_;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_CHECKPOINT_H_
