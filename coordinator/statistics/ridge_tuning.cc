#include "coordinator/statistics/ridge_tuning.h"

#include <algorithm>
#include <cmath>

#include "coordinator/solver/maxvar_operator.h"
#include "coordinator/statistics/fold_scores.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/view.h"
#include "core/linalg/leading_eigenvectors.h"
#include "core/model/agreement.h"

namespace sumcor {
namespace {

absl::Status UseFold(const ViewGroup& group, const Fold& fold) {
  return group.ForEach(Phase::kLoad, [&](std::int64_t i) -> absl::Status {
    const ViewInfo& view = group.links[i]->info();
    ASSIGN_OR_RETURN(const int rank, group.links[i]->SetFold(fold));
    if (rank == view.rank) return absl::OkStatus();
    return BadInput("without its rows, the rank of {} falls to {}, as when a level is rare",
                    Label(view.name, ""), rank);
  });
}

// As if only the fold's samples were there.
Pairing OnlyFold(Pairing pairing, const Fold& fold) {
  Presence present(pairing.size(), std::vector<bool>(pairing.samples));
  for (int view = 0; view < pairing.size(); ++view) {
    for (const std::int64_t sample : fold) present[view][sample] = pairing.Has(view, sample);
  }
  pairing.present = std::move(present);
  return pairing;
}

absl::Status ScoreRidges(const FitSplit& fit, const ViewGroup& group,
                         const std::vector<bool>& tuned, const Fold& fold,
                         const std::vector<double>& shares, std::vector<double>& captured) {
  const Pairing held_out = OnlyFold(group.pairing, fold);
  if (!held_out.HasMeasurablePair())
    return BadInput("no two linked views share enough of its samples");
  RETURN_IF_ERROR(UseFold(group, fold));
  const MatrixView shape =
      ShapeIn(group.team, group.pairing.samples, group.pairing.components, Precision::kDouble);
  double share = shares[0];
  const MaxVarOperator relaxation(
      group, shape, fold, [&](std::int64_t i, const MatrixView& target) {
        const ViewInfo& view = group.links[i]->info();
        const bool usual =
            !tuned[i] || (share == FoldScores::kAsTheyAre && view.penalty.tuned == 0);
        // As in the start. The fold's Gram matrix is smaller than the whole one, so the ridge
        // weighs as much more as the formula would give it.
        return group.links[i]->Smooth(
            target, (usual ? view.penalty.ridge : std::abs(share) * view.automatic_ridge) /
                        (2 * group.pairing.LinkTotal(static_cast<int>(i))));
      });
  ASSIGN_OR_RETURN(Matrix vectors, relaxation(Matrix::RandomLike(shape, fit.plan.options.seed)));
  const double tolerance = group.pairing.samples <= tuning::kFewRows
                               ? tuning::kFoldToleranceForFewRows
                               : tuning::kFoldTolerance;
  captured.clear();
  for (const double next : shares) {
    share = next;
    RETURN_IF_ERROR(fit.runtime.CheckStop());
    ASSIGN_OR_RETURN(LeadingEigenvectors found,
                     FindLeadingEigenvectors(group.compute, relaxation, std::move(vectors),
                                             tolerance, tuning::kMaxFoldProducts));
    vectors = std::move(found.vectors);
    ASSIGN_OR_RETURN(const std::vector<Matrix> scores, relaxation.ScoresOf(vectors));
    captured.push_back(
        MeasurePairs(group.compute, {scores.begin(), scores.end()}, held_out).captured);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status TuneRidge(const FitSplit& fit, const ViewGroup& group, Tuning& tuning) {
  if (fit.plan.ridge_repeats == 0) return absl::OkStatus();
  const auto asks = [](const Penalty& penalty) { return penalty.tuned != 0; };
  const bool asked = std::any_of(fit.problem.penalties.begin(), fit.problem.penalties.end(), asks);
  std::vector<bool> tuned;
  bool on_the_path = true;  // The penalties as they are, with the formula for cv.
  for (int i = 0; i < group.size(); ++i) {
    const ViewInfo& view = group.links[i]->info();
    tuned.push_back(
        IsTunable(fit.problem.penalties[i], fit.plan.options, view.samples, view.varying_features));
    on_the_path = on_the_path && !(tuned[i] && view.penalty.none());
  }
  if (std::count(tuned.begin(), tuned.end(), true) == 0) return absl::OkStatus();

  Warnings warnings;
  const absl::StatusOr<std::vector<Fold>> folds =
      MakeFolds(fit.problem, fit.plan.options.components, fit.split().training,
                fit.plan.ridge_repeats, warnings);
  if (!folds.ok() && asked) return folds.status();
  if (!folds.ok()) {
    tuning.warnings.Add(code::kUntunedRidge,
                        "the ridge is a formula's, since " + MarkedMessage(folds.status()));
    return absl::OkStatus();
  }
  const auto score = [&](const std::string& /*name*/, const Fold& fold,
                         const std::vector<double>& shares, std::vector<double>& captured) {
    return ScoreRidges(fit, group, tuned, fold, shares, captured);
  };
  std::vector<double> path = RidgePath();
  if (!on_the_path) path.push_back(FoldScores::kAsTheyAre);
  FoldScores scores(fit, *folds, std::string(kRidgeTerm.name));
  absl::Status status = scores.Add(path, score);
  if (status.ok()) status = scores.Lengthen(score);
  // The formula needs no folds.
  if (!status.ok()) return absl::IsInvalidArgument(status) && !asked ? absl::OkStatus() : status;

  const double chosen = scores.BestClearlyBeyond(on_the_path ? 1 : FoldScores::kAsTheyAre);
  scores.Record(chosen, tuning);
  if (!asked) tuning.warnings.clear();
  if (asked || fit.plan.options.folds != FitOptions().folds) tuning.warnings.Add(warnings);
  tuning.moved = chosen != FoldScores::kAsTheyAre;
  for (int i = 0; i < group.size(); ++i)
    tuning.shares[i].ridge = tuned[i] && tuning.moved ? chosen : 1;
  tuning.tuned = std::move(tuned);
  return absl::OkStatus();
}

}  // namespace sumcor
