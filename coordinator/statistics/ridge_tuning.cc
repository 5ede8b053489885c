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

bool IsTunable(const Penalty& penalty, const FitOptions& options, std::int64_t samples,
               std::int64_t features) {
  if (!penalty.automatic) return penalty.tuned != 0;
  // A view that needs no ridge is standardised whatever the options say, and a ridge would show
  // that.
  return samples < tuning::kPlentyOfRows * features ||
         (features > tuning::kFewFeatures && options.scale == Scale::kStd);
}

std::int64_t TotalFeatures(const Study& study) {
  std::int64_t total = 0;
  for (const ViewSource* source : study.sources) total += source->source_info().inspected.features;
  return total;
}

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

absl::StatusOr<std::vector<double>> ScoreRidges(const AlignedViews& aligned, const ViewGroup& group,
                                                const std::vector<bool>& tuned, const Fold& fold,
                                                const std::vector<double>& shares) {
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
  ASSIGN_OR_RETURN(Matrix vectors, relaxation(Matrix::RandomLike(shape, aligned.options.seed)));
  const double tolerance = group.pairing.samples <= tuning::kFewRows
                               ? tuning::kFoldToleranceForFewRows
                               : tuning::kFoldTolerance;
  std::vector<double> captured;
  for (const double next : shares) {
    share = next;
    if (aligned.runtime.ShouldStop()) return absl::CancelledError("the fit was cancelled");
    ASSIGN_OR_RETURN(LeadingEigenvectors found,
                     FindLeadingEigenvectors(group.compute, relaxation, std::move(vectors),
                                             tolerance, tuning::kMaxFoldProducts));
    vectors = std::move(found.vectors);
    ASSIGN_OR_RETURN(const std::vector<Matrix> scores, relaxation.ScoresOf(vectors));
    captured.push_back(
        MeasurePairs(group.compute, {scores.begin(), scores.end()}, held_out).captured);
  }
  return captured;
}

}  // namespace

int RidgeTuningRepeats(const Study& study, const FitOptions& options, std::int64_t samples) {
  const auto rows = static_cast<double>(samples);
  const double width = options.components + 2;
  if (options.solver != Solver::kPdd ||
      samples < std::max(4 * options.components, 2 * (options.components + 2)))
    return 0;
  bool any = false;
  bool dense = true;
  double once = 0;
  double factorization = 0;
  double product = 0;
  for (std::size_t i = 0; i < study.sources.size(); ++i) {
    const InspectedView& view = study.sources[i]->source_info().inspected;
    const Penalty& penalty = study.penalties[i];
    // Whoever asks for cv gets covariates and counts fitted inside each fold.
    const bool adjusted =
        study.design.covariates >= 0 || study.normalizations[i] != Normalization::kNone;
    if (view.kind == "text" || !penalty.IsOnlyRidge() || (penalty.tuned != 0 && adjusted)) return 0;
    any = any || IsTunable(penalty, options, samples, view.features);
    dense = dense && view.kind == "dense";
    const auto columns = static_cast<double>(view.features);
    const double side = std::min(rows, columns);
    once += rows * columns * side * (view.kind == "dense" ? 0.15 : columns >= rows ? 1 : 0);
    factorization += side * side * side / 2 + (columns < rows ? 2 * rows * columns * columns : 0);
    product += 2 * width * (side * side + rows * side);
  }
  if (!any) return 0;
  // In multiplications at the speed of thin products. A fold takes about 90 of those, and a fit
  // 100.
  const double search = 15 * rows * width * width + 400 * width * width * width + 5e5;
  const double fold = factorization + 90 * (product + search);
  const bool by_fits = dense && samples < tuning::kRowsPerColumnToReduce * TotalFeatures(study);
  const double allowed =
      std::max(tuning::kAffordableWork - (dense ? 0 : once),
               by_fits ? tuning::kAffordableFits * (once + factorization + 100 * product) : 0);
  const double folds = std::min<double>(options.folds, std::floor(rows / width));
  return static_cast<int>(std::clamp(allowed / (folds * fold), 0.0, samples <= 200 ? 3.0 : 2.0));
}

absl::Status TuneRidge(const AlignedViews& aligned, const ViewGroup& group, const RowList& training,
                       int repeats, Tuning& tuning) {
  const auto asks = [](const Penalty& penalty) { return penalty.tuned != 0; };
  const bool asked = std::any_of(aligned.penalties.begin(), aligned.penalties.end(), asks);
  std::vector<bool> tuned;
  bool on_the_path = true;  // The penalties as they are, with the formula for cv.
  for (int i = 0; i < group.size(); ++i) {
    const ViewInfo& view = group.links[i]->info();
    tuned.push_back(
        IsTunable(aligned.penalties[i], aligned.options, view.samples, view.varying_features));
    on_the_path = on_the_path && !(tuned[i] && view.penalty.none());
  }
  if (std::count(tuned.begin(), tuned.end(), true) == 0) return absl::OkStatus();

  std::vector<std::string> warnings;
  ASSIGN_OR_RETURN(const std::vector<Fold> folds, MakeFolds(aligned, training, repeats, warnings));
  const auto score = [&](const Fold& fold, const std::vector<double>& shares) {
    return ScoreRidges(aligned, group, tuned, fold, shares);
  };
  std::vector<double> path = RidgePath();
  if (!on_the_path) path.push_back(FoldScores::kAsTheyAre);
  FoldScores scores(aligned, folds, std::string(kRidgeTerm.name));
  absl::Status status = scores.Add(path, score);
  if (status.ok()) status = scores.Lengthen(score);
  // The formula needs no folds.
  if (!status.ok()) return absl::IsInvalidArgument(status) && !asked ? absl::OkStatus() : status;

  const double chosen = scores.BestClearlyBeyond(on_the_path ? 1 : FoldScores::kAsTheyAre);
  scores.Record(chosen, tuning);
  if (!asked) tuning.warnings.clear();
  if (asked || aligned.options.folds != FitOptions().folds)
    tuning.warnings.insert(tuning.warnings.end(), warnings.begin(), warnings.end());
  tuning.moved = chosen != FoldScores::kAsTheyAre;
  for (int i = 0; i < group.size(); ++i)
    tuning.shares[i].ridge = tuned[i] && tuning.moved ? chosen : 1;
  tuning.tuned = std::move(tuned);
  return absl::OkStatus();
}

}  // namespace sumcor
