// One view's side of a fit: it holds X_i, Q_i and G_i, and takes the Q and G steps.
#ifndef SUMCOR_WORKER_SOLVER_VIEW_SOLVER_H_
#define SUMCOR_WORKER_SOLVER_VIEW_SOLVER_H_

#include "worker/solver/basis.h"
#include "worker/solver/fold_smoother.h"
#include "worker/solver/prepare_view.h"
#include "worker/solver/proximal_gradient.h"
#include "worker/solver/q_step.h"

namespace sumcor {

// worker/link/view_link.h has the contract of each call. `pool` must outlive it.
class ViewSolver {
 public:
  ViewSolver(ThreadPool& pool, PreparedView view, const FitOptions& options);

  const ViewInfo& info() const { return view_.info; }
  MatrixView scores() const { return exchanged_.empty() ? scores_ : exchanged_; }
  MatrixView basis() const { return basis_.latest(); }

  absl::Status SetStrengths(const Penalty& penalty);
  WeightsSummary Inspect();
  // Makes scores() current, in the fit's precision and over all its samples.
  void Publish(Precision precision);
  absl::Status StartFrom(const ViewModel* old, Precision precision);
  absl::StatusOr<Matrix> ScoreBy(const ViewModel& old, Precision precision);
  absl::StatusOr<WeightsReport> StepWeights(const WeightsStep& step, Sum target);
  void SetBasis(const MatrixView& basis, Iterate which);
  absl::StatusOr<BasisReport> StepBasis(Sum target);
  Normalized Normalize(const MatrixView& rotation, Precision precision);
  Matrix PenaltyMultiplier();
  absl::StatusOr<int> SetFold(const RowList& held_out);
  absl::StatusOr<Matrix> Smooth(const MatrixView& target, double ridge);
  Condensed Condense(std::int64_t width);
  absl::StatusOr<Target> AsTarget() const;
  absl::StatusOr<Regressed> Regress(const RegressionRequest& request) const;
  Matrix Explained() const;
  void SaveState(const PieceSink& sink);
  absl::Status LoadState(std::string_view state);
  ViewResult Finish(const MatrixView& transform, ViewModel& model);

  // For methods that work on the matrix directly.
  DataMatrix& matrix() { return matrix_; }
  QStep& q_step() { return *q_; }

  // `precision` is the fit's. `scores` saves computing X · weights.
  void SetWeights(const MatrixView& weights, Precision precision, const MatrixView& scores = {});

 private:
  WeightsReport StepTowards(const WeightsStep& step, const MatrixView& target);
  WeightsReport StepOnOwnRows(WeightsStep step, const MatrixView& target);
  void CountStep();
  void Extrapolate(double momentum);
  void Transform(const MatrixView& factor);

  WeightsSummary SummaryOf(const ViewModel& model) const;
  std::vector<double> PenaltyShares(const MatrixView& weights) const;
  double TotalVariance() const;
  Penalty StartPenalty(double weight) const;

  ThreadPool& pool_;
  PreparedView view_;
  DataMatrix& matrix_;
  const bool exact_steps_allowed_;
  const bool wants_penalty_shares_;
  const double largest_norm_;  // Squared.
  const bool center_;

  Matrix scores_;  // P_i
  std::unique_ptr<QStep> q_;
  Basis basis_;
  Matrix previous_weights_;
  Matrix previous_scores_;
  Matrix exchanged_;  // P_i as published, where that differs.
  std::int64_t steps_ = 0;
  std::optional<ProximalGradient> proximal_;  // Made when first needed.
  std::optional<FoldSmoother> fold_;
  Matrix gram_for_folds_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_VIEW_SOLVER_H_
