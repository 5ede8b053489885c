// All that a fit may ask of a prepared view, wherever that is.
#ifndef SUMCOR_WORKER_LINK_VIEW_LINK_H_
#define SUMCOR_WORKER_LINK_VIEW_LINK_H_

#include <functional>

#include "worker/link/wire.h"
#include "worker/solver/view_solver.h"

namespace sumcor {

// Thin matrices are L × K, in one precision for a whole fit. A view's own have zeros for the
// samples that it lacks. In a Team, every member makes each call, with its own rows. One call at a
// time.
class ViewLink {
 public:
  // `solver` is null at the end that calls a worker.
  ViewLink(std::shared_ptr<Wire> wire, std::unique_ptr<ViewSolver> solver, int components,
           std::int64_t held_out);

  // Null unless the view is in this process.
  ViewSolver* local() { return solver_.get(); }
  const ViewInfo& info() const { return solver_ ? solver_->info() : info_; }
  // P_i = X_i Q_i, as the last FetchScores, StepWeights or Normalize left it.
  MatrixView scores() const { return solver_ ? solver_->scores() : MatrixView(scores_); }
  // G_i, once SetBasis or LoadState has given the view one.
  MatrixView basis() const { return solver_ ? solver_->basis() : MatrixView(basis_); }

  // Takes the strengths of `penalty`, and keeps the weights as a warm start.
  absl::Status SetStrengths(Penalty penalty);
  absl::StatusOr<WeightsSummary> Inspect();
  absl::Status FetchScores(Precision precision);
  // Takes the weights of this view in an earlier model, as far as it has the same features. Null
  // stands for zeros, and is what a shard gives.
  absl::Status StartFrom(const ViewModel* old, Precision precision);
  // The scores by those weights and that model's means, on the scale of scores(). It changes
  // nothing.
  absl::StatusOr<Matrix> ScoreBy(const ViewModel* old, Precision precision);

  // The Q step: decreases (w/2)‖X Q − target‖² + λ r(Q).
  absl::StatusOr<WeightsReport> StepWeights(WeightsStep step, Sum target);
  // An empty `basis` stands for the scores.
  absl::Status SetBasis(const MatrixView& basis, Iterate which);
  // The G step: G = the polar factor of the target.
  absl::StatusOr<BasisReport> StepBasis(Sum target);
  // Multiplies Q by the K × K `rotation`, then rescales it so that the scores are orthonormal.
  absl::StatusOr<Normalized> Normalize(MatrixView rotation, Precision precision);
  // Qᵀ ∇(λ r)(Q): the penalty's part of the K × K multiplier.
  absl::StatusOr<Matrix> PenaltyMultiplier();

  // Chooses the samples that Smooth fits: all but `held_out`. Gives the view's rank on them, up to
  // its own. Neither call changes what the steps see.
  absl::StatusOr<int> SetFold(const RowList& held_out);
  // The ridge regression of `target` on the view, fitted to those samples and applied to all. The
  // matrices have double precision, and `ridge` is as in ½‖X Q − target‖² + ridge ‖Q‖².
  absl::StatusOr<Matrix> Smooth(const MatrixView& target, double ridge);
  // To at most `width` columns. If X has no more than that, it is X itself. A shard gets nothing.
  absl::StatusOr<Condensed> Condense(std::int64_t width);

  // For the regressions of a Stack. Only a leader gives or gets a matrix, and the steps see no
  // change.
  absl::StatusOr<Target> AsTarget();
  absl::StatusOr<Regressed> Regress(RegressionRequest request);
  // K × K: the mean product of the features' loadings on scores(), by their shares of the variance.
  absl::StatusOr<Matrix> Explained();

  // All that the steps so far have changed, as an archive. Only a team's leader has it.
  absl::Status SaveState(const PieceSink& sink);
  absl::Status LoadState(std::string_view state);
  // The last call: gives `sink` Q · transform in the file's units. A shard gets no model.
  absl::StatusOr<ViewResult> Finish(MatrixView transform,
                                    const std::function<absl::Status(ViewModel)>& sink);

  // For a worker: runs the call of this name, with the arguments that the wire brings. Nothing if
  // there is no such call.
  std::optional<absl::Status> Answer(std::string_view call);

 private:
  friend class ViewSource;

  // The answer to a call that changes info().
  absl::Status Describe(const Penalty& asked);
  // Ends the call, and runs the method if the view is here. Otherwise the result is yet to arrive.
  template <typename Result, typename Method, typename... Args>
  absl::StatusOr<Result> Run(Method method, Args&&... args);
  template <typename Result>
  absl::StatusOr<Result> End(Result result);
  // Ends a call whose payload is `old`. At a worker, that then points to `received`.
  absl::Status TurnWithModel(const ViewModel*& old, ViewModel& received);
  // Ends a call whose answer is these matrices, for the leader.
  absl::Status EndWith(const std::vector<Matrix*>& matrices);
  MatrixView Shape(Precision precision) const;
  // `own` if the view is here; or else `copy`, with room for what is to arrive.
  MatrixView Thin(const MatrixView& own, Matrix& copy, Precision precision);

  const std::shared_ptr<Wire> wire_;
  const std::unique_ptr<ViewSolver> solver_;
  const int components_;
  const MatrixView held_out_;  // Only its shape.
  // What a caller knows of a view on a worker.
  ViewInfo info_;
  Matrix scores_;
  Matrix basis_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_LINK_VIEW_LINK_H_
