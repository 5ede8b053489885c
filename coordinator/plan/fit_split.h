// The one fit on some samples that scores others. The main fit, a fold and a resample are each one
// of these.
#ifndef SUMCOR_COORDINATOR_PLAN_FIT_SPLIT_H_
#define SUMCOR_COORDINATOR_PLAN_FIT_SPLIT_H_

#include <absl/functional/function_ref.h>

#include "coordinator/plan/training_set.h"
#include "coordinator/plan/tuning.h"
#include "coordinator/solver/rounds.h"

namespace sumcor {

class FitSplit {
 public:
  // The main fit, on the plan's own split. The arguments must outlive it, and all that is nested in
  // it.
  // With a `name`, it is that of the round of this name.
  FitSplit(const FitPlan& plan, const FitRuntime& runtime, Rounds& rounds,
           const std::string& name = "");

  // A fit within this one. `name` must tell it from all others there.
  FitSplit Nested(const std::string& name, RowSplit rows) const;
  // As Rounds::Run, under a name within this fit. `step` is reported if the round has to run.
  absl::StatusOr<Rounds::Numbers> Round(
      const std::string& name, const Step& step,
      absl::FunctionRef<absl::Status(Rounds::Numbers&)> compute) const;

  // As TrainingSet::Prepare.
  absl::StatusOr<ViewGroup> Prepare(bool last = false) const;
  // Solves a prepared group and makes its model. A stop saves the solve, and the next call goes on
  // from there.
  absl::StatusOr<FitResult> Fit(const ViewGroup& group, const Tuning& tuning) const;

  // One of several solves of a group.
  struct Trial {
    std::size_t number = 0;
    bool rough = false;  // Good enough to compare penalties.
    bool warm = false;   // From the views' present weights.
  };
  absl::StatusOr<std::vector<WeightsSummary>> Try(const ViewGroup& group, const Tuning& tuning,
                                                  const Trial& trial) const;
  // Whether that trial was saved, with the weights that the ones before it had left.
  bool CanResume(std::size_t trial) const;

  const FitPlan& plan;
  const Problem& problem;
  const FitRuntime& runtime;
  Rounds& rounds;
  const RowSplit& split() const { return *split_; }

 private:
  SolveSettings SettingsOf(const ViewGroup& group) const;
  std::uint64_t IdentityOf(std::size_t trial) const;
  absl::StatusOr<PddResult> SolveSaving(const ViewGroup& group, const SolveSettings& settings,
                                        std::size_t trial, double& earlier_seconds) const;

  std::shared_ptr<const TrainingSet> set_;
  std::shared_ptr<const RowSplit> split_;
  std::string name_;  // Empty for the main fit.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_FIT_SPLIT_H_
