// What a fit's caller lends it, and wants to hear of.
#ifndef SUMCOR_COORDINATOR_SOLVER_RUNTIME_H_
#define SUMCOR_COORDINATOR_SOLVER_RUNTIME_H_

#include <functional>
#include <optional>
#include <string>

#include "coordinator/solver/view_group.h"
#include "sumcor/control.h"
#include "sumcor/summary.h"

namespace sumcor {

struct FitRuntime {
  Executor executor;
  std::function<void(const Progress&)> on_progress = nullptr;
  OnStep on_step = nullptr;
  // Asked after each iteration. True checkpoints, and ends the fit as Termination::kCancelled.
  std::function<bool()> should_stop = nullptr;

  // If this file exists, the fit goes on from it. Empty: no checkpoints, or a shard.
  std::string checkpoint_path = {};
  std::optional<double> checkpoint_seconds = {};
  // There is no iteration unless it was the main fit that was saved.
  std::function<void(std::optional<int> iteration)> on_checkpoint = nullptr;
  // Whether a stopped fit still has to give a model; if not, it fails with CANCELLED.
  bool finish_when_stopped = true;
  // The finished rounds stay after the fit, for a caller that deletes them with the checkpoint.
  bool keep_rounds = false;
  // Is given this process's bytes, before the loop takes them.
  MemoryCheck check_memory = nullptr;
  // Likewise, the bytes of the model's file and of a checkpoint.
  MemoryCheck check_disk = nullptr;

  // A team asks its leader.
  bool ShouldStop() const { return LeadersChoice(executor.team, should_stop && should_stop()); }
  // Also if work that ran once has been `stopped`.
  absl::Status CheckStop(bool stopped = false) const {
    return LeadersChoice(executor.team, stopped) || ShouldStop() ? Cancelled() : absl::OkStatus();
  }
  static absl::Status Cancelled() { return absl::CancelledError("the fit was cancelled"); }
  void Report(const Step& step) const {
    if (on_step) on_step(step);
  }
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_RUNTIME_H_
