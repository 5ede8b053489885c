// The views of one solve, and the threads that call them.
#ifndef SUMCOR_COORDINATOR_SOLVER_VIEW_GROUP_H_
#define SUMCOR_COORDINATOR_SOLVER_VIEW_GROUP_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "core/base/phase.h"
#include "core/base/status.h"
#include "core/base/thread_pool.h"
#include "core/linalg/team.h"
#include "core/matching/pairing.h"
#include "worker/link/view_link.h"

namespace sumcor {

struct Executor {
  ThreadPool& compute;  // For the loop's own arithmetic.
  ThreadPool& callers;  // For calling the links; it may be `compute`.
  std::function<void(Phase, double seconds)> on_phase = nullptr;
  Team* team = nullptr;           // If other processes run the same fit, on other rows.
  std::string model_folder = {};  // As for ViewModels.

  void Charge(Phase phase, double seconds) const {
    if (on_phase) on_phase(phase, seconds);
  }
  // For work that needs no view. It runs in the one process that whole matrices go to, and all then
  // get its `numbers`.
  absl::Status Once(absl::FunctionRef<absl::Status()> work,
                    std::vector<double>* numbers = nullptr) const {
    absl::Status status = Leads(team) ? work() : absl::OkStatus();
    if (status.ok() && numbers != nullptr) ShareLeaders(team, *numbers);
    return status;
  }
};

struct ViewGroup : Executor {
  std::vector<ViewLink*> links;
  Pairing pairing = {};
  Pairing held_out = {};                              // Of the rows that the views score.
  std::vector<std::shared_ptr<ViewLink>> owned = {};  // Those links that no source owns.
  mutable double step_seconds = 0;                    // Spent in the Q and G steps so far.

  int size() const { return static_cast<int>(links.size()); }
  std::vector<MatrixView> Scores() const;
  std::vector<MatrixView> Bases() const;
  // Runs `call` for all views at once.
  absl::Status ForEach(Phase phase, absl::FunctionRef<absl::Status(std::int64_t view)> call) const;
  template <typename Result>
  absl::StatusOr<std::vector<Result>> AskAll(Phase phase,
                                             absl::StatusOr<Result> (ViewLink::*method)()) const {
    std::vector<Result> results(size());
    RETURN_IF_ERROR(ForEach(phase, [&](std::int64_t i) -> absl::Status {
      ASSIGN_OR_RETURN(results[i], (links[i]->*method)());
      return absl::OkStatus();
    }));
    return results;
  }
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_VIEW_GROUP_H_
