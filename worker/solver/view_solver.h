// One view's side of a fit: it holds X_i, Q_i and G_i, and takes the Q and G steps.
#ifndef SUMCOR_WORKER_SOLVER_VIEW_SOLVER_H_
#define SUMCOR_WORKER_SOLVER_VIEW_SOLVER_H_

#include <memory>
#include <optional>

#include "core/base/thread_pool.h"
#include "io/base/file.h"
#include "worker/solver/basis.h"
#include "worker/solver/coarse_weights.h"
#include "worker/solver/fold_smoother.h"
#include "worker/solver/prepare_view.h"
#include "worker/solver/proximal_gradient.h"
#include "worker/solver/q_step.h"
#include "worker/view_link.h"

namespace sumcor {

// `pool` must outlive it.
class ViewSolver final : public ViewLink {
 public:
  ViewSolver(ThreadPool& pool, PreparedView view, const FitOptions& options);

  ViewSolver* local() override { return this; }
  const ViewInfo& info() const override { return view_.info; }
  MatrixView scores() const override { return exchanged_.empty() ? scores_ : exchanged_; }
  MatrixView basis() const override { return basis_.latest(); }

  absl::Status SetStrengths(const Penalty& penalty) override;
  absl::StatusOr<WeightsSummary> Inspect() override;
  absl::Status FetchScores(Precision precision) override;
  absl::StatusOr<WeightsReport> StepWeights(const WeightsStep& step, Sum target) override;
  absl::Status SetBasis(const MatrixView& basis, Iterate which) override;
  absl::StatusOr<BasisReport> StepBasis(Sum target) override;

  absl::StatusOr<Normalized> Normalize(const MatrixView& rotation, Precision precision) override;
  absl::StatusOr<int> SetFold(const RowList& held_out) override;
  absl::StatusOr<Matrix> Smooth(const MatrixView& target, double ridge) override;
  absl::StatusOr<Condensed> Condense(std::int64_t width) override;
  absl::Status SaveState(PieceSink sink) override;
  absl::Status LoadState(std::string_view state) override;
  absl::StatusOr<ViewResult> Finish(const MatrixView& transform, ModelSink sink) override;

  // For methods that work on the matrix directly.
  DataMatrix& matrix() { return matrix_; }
  QStep& q_step() { return *q_step_; }
  const ViewModel& model() const { return view_.model; }
  MatrixView weights();
  // `precision` is the fit's. `scores` saves computing X · weights.
  void SetWeights(const MatrixView& weights, Precision precision, const MatrixView& scores = {});

 private:
  WeightsReport StepTowards(const WeightsStep& step, const MatrixView& target);
  WeightsReport StepOnOwnRows(const WeightsStep& step, const MatrixView& target);
  bool CanStepCoarsely(const WeightsStep& step) const;
  WeightsReport StepCoarsely(const WeightsStep& step, double ridge, const MatrixView& target);
  void CountStep();
  void WriteState(const MatrixView& weights, Sink sink) const;
  void Publish(Precision precision);
  void Extrapolate(double momentum);
  void RefreshScores();
  WeightsSummary SummaryOf(const ViewModel& model) const;
  std::vector<double> PenaltyShares() const;
  double TotalVariance() const;

  Penalty StartPenalty(double weight) const;

  ThreadPool& pool_;
  PreparedView view_;
  DataMatrix& matrix_;
  std::unique_ptr<QStep> q_step_;
  const bool exact_steps_allowed_;
  const bool wants_penalty_shares_;
  const double largest_norm_;  // Squared.
  const bool center_;
  Matrix weights_;        // Q_i
  Matrix scores_;         // P_i
  Matrix coefficients_;   // If not empty, Q_i is Xᵀ times these, and weights_ is out of date.
  CoarseWeights coarse_;  // If not empty, these are Q_i, and weights_ is empty.
  Basis basis_;
  Matrix previous_weights_;
  Matrix previous_scores_;
  Matrix exchanged_;  // P_i in the fit's precision and over all its samples, where that differs.
  std::int64_t steps_ = 0;
  std::optional<ProximalGradient> proximal_;  // Made when first needed.
  std::optional<FoldSmoother> fold_;
  Matrix gram_for_folds_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_VIEW_SOLVER_H_
