// What a fit's caller lends it, and wants to hear of.
#ifndef SUMCOR_COORDINATOR_SOLVER_RUNTIME_H_
#define SUMCOR_COORDINATOR_SOLVER_RUNTIME_H_

#include <functional>
#include <optional>
#include <string>

#include "coordinator/solver/view_group.h"
#include "sumcor/summary.h"
#include "worker/view_source.h"

namespace sumcor {

struct FitRuntime {
  Executor executor;
  std::function<void(const Progress&)> on_progress = nullptr;
  std::function<void(const std::string&)> on_stage = nullptr;
  // Asked after each iteration. True checkpoints, and ends the fit as Termination::kCancelled.
  std::function<bool()> should_stop = nullptr;

  // If this file exists, the fit goes on from it. Empty: no checkpoints, or a shard.
  std::string checkpoint_path = {};
  std::optional<double> checkpoint_seconds = {};
  // There is no iteration if it was finished rounds of resampling that were saved.
  std::function<void(std::optional<int> iteration)> on_checkpoint = nullptr;
  // Whether a stopped fit still has to give a model; if not, it fails with CANCELLED.
  bool finish_when_stopped = true;
  // The file of finished rounds stays after the fit, for a caller that deletes it with the
  // checkpoint.
  bool keep_rounds = false;
  // Is given this process's bytes, before the loop takes them.
  MemoryCheck check_memory = nullptr;

  // If the views only stand in for real rows that are not at hand, the number of those.
  std::int64_t real_rows = 0;

  // A team asks its leader.
  bool ShouldStop() const { return LeadersChoice(executor.team, should_stop && should_stop()); }
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_RUNTIME_H_
