#include "coordinator/statistics/cross_validation.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "coordinator/statistics/fold_scores.h"
#include "coordinator/statistics/splits.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/tuning.h"

namespace sumcor {
namespace {

// In shares of PenaltyTerm's unit. A weak selection comes first, since it keeps features that a
// strong one would lose for good.
std::vector<double> SelectionPath() {
  std::vector<double> path;
  for (int step = tuning::kSelectionSteps - 1; step >= 0; --step)
    path.push_back(tuning::kStrongestSelectionShare * std::pow(2, -step));
  return path;
}

// Fewer samples make a fold noisier, and cheaper.
int RepeatsFor(std::size_t samples) { return samples <= 200 ? 3 : samples <= 1000 ? 2 : 1; }

// All views move along the path together, each in its own unit.
void SetShare(const AlignedViews& aligned, Tuning& tuning, const PenaltyTerm& term, double share) {
  for (std::size_t i = 0; i < tuning.shares.size(); ++i) {
    if (Validates(aligned.penalties[i], term)) tuning.shares[i].*term.strength = share;
  }
}

// What each strength on the path captures of the held-out rows.
absl::StatusOr<std::vector<double>> ScorePath(const AlignedViews& aligned,
                                              const HoldOutSplit& split, const PenaltyTerm& term,
                                              const std::vector<double>& path, Tuning tuning) {
  const absl::StatusOr<ViewGroup> group = aligned.Prepare(split.training, split.held_out);
  RETURN_IF_ERROR(group.status());
  // A dense view's start is nearer to the solution under a ridge than the last strength's is.
  const bool warm = !std::all_of(group->links.begin(), group->links.end(),
                                 [](const ViewLink* link) { return link->info().exact; });
  std::vector<double> captured(path.size());
  for (std::size_t step = 0; step < path.size(); ++step) {
    SetShare(aligned, tuning, term, path[step]);
    absl::StatusOr<std::vector<WeightsSummary>> views =
        Try(aligned, tuning, *group, warm && step > 0);
    // A strength that is too strong earns nothing.
    if (absl::IsInvalidArgument(views.status()) && step > 0) continue;
    RETURN_IF_ERROR(views.status());
    std::vector<MatrixView> scores;
    for (const WeightsSummary& view : *views) scores.push_back(view.held_out_scores);
    captured[step] = MeasurePairs(group->compute, scores, group->held_out).captured;
  }
  return captured;
}

}  // namespace

bool Validates(const Penalty& penalty, const PenaltyTerm& term) {
  return Tunes(penalty, term) && !(term.selects && penalty.features > 0);
}

absl::Status CrossValidate(const AlignedViews& aligned, const RowList& training,
                           const PenaltyTerm& term, Tuning& tuning) {
  ASSIGN_OR_RETURN(const std::vector<Fold> folds,
                   MakeFolds(aligned, training, RepeatsFor(training.size()), tuning.warnings));
  const auto score = [&](const Fold& fold, const std::vector<double>& path) {
    HoldOutSplit split{training, {}};
    for (const std::int64_t place : fold)
      split.held_out.push_back(std::exchange(split.training[place], -1));
    std::erase(split.training, -1);
    return ScorePath(aligned, split, term, path, tuning);
  };
  FoldScores scores(aligned, folds, std::string(term.name));
  RETURN_IF_ERROR(scores.Add(term.selects ? SelectionPath() : RidgePath(), score));
  if (!term.selects) RETURN_IF_ERROR(scores.Lengthen(score));
  const double chosen = term.selects                 ? scores.StrongestNearBest()
                        : term.bit == kRidgeTerm.bit ? scores.BestClearlyBeyond(1)
                                                     : scores.Best();
  SetShare(aligned, tuning, term, chosen);
  scores.Record(chosen, tuning);
  return absl::OkStatus();
}

}  // namespace sumcor
