// What the samples of a split are fitted from: their rows, or their covariance. It is the route of
// a fit, which may differ from run to run, and changes no result beyond the tolerance.
#ifndef SUMCOR_COORDINATOR_PLAN_TRAINING_SET_H_
#define SUMCOR_COORDINATOR_PLAN_TRAINING_SET_H_

#include "coordinator/plan/fit_plan.h"
#include "coordinator/result/build_model.h"
#include "coordinator/solver/runtime.h"

namespace sumcor {

// This class itself fits the rows, wherever they are.
class TrainingSet {
 public:
  // `plan` must outlive it.
  explicit TrainingSet(const FitPlan& plan) : plan_(plan), problem_(plan.problem) {}
  virtual ~TrainingSet() = default;

  // Gives `group` its links. That ends any earlier group. After `last`, no other can be prepared.
  virtual absl::Status Prepare(const RowSplit& split, bool last, const FitRuntime& runtime,
                               ViewGroup& group) const;
  virtual absl::StatusOr<FitResult> Finish(const RowSplit& split, const ViewGroup& group,
                                           const SolveSettings& settings, PddResult result) const;

 protected:
  // Calls `prepare` for each view, with a request that lacks only its rows. A panel is picked to
  // predict the outcome, which then comes first.
  absl::Status PrepareEach(
      const ViewGroup& group,
      absl::FunctionRef<absl::Status(std::int64_t, PrepareRequest)> prepare) const;
  // The covariates' part of a model.
  FeatureMap CovariatesMap(std::vector<double> means) const;
  // Gives `fit` that, if there are covariates, from their rows.
  void AddCovariates(const RowList& training, FitResult& fit) const;

  const FitPlan& plan_;
  const Problem& problem_;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_TRAINING_SET_H_
