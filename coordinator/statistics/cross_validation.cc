#include "coordinator/statistics/cross_validation.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "coordinator/plan/splits.h"
#include "coordinator/statistics/fold_scores.h"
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
void SetShare(const Problem& problem, Tuning& tuning, const PenaltyTerm& term, double share) {
  for (std::size_t i = 0; i < tuning.shares.size(); ++i) {
    if (Validates(problem.penalties[i], term)) tuning.shares[i].*term.strength = share;
  }
}

// Adds to `captured` what each further strength on the path captures of the held-out rows.
absl::Status ScorePath(const FitSplit& fold, const PenaltyTerm& term,
                       const std::vector<double>& path, Tuning tuning,
                       std::vector<double>& captured) {
  ASSIGN_OR_RETURN(const ViewGroup group, fold.Prepare());
  // A dense view's start is nearer to the solution under a ridge than the last strength's is.
  const bool warm = !std::all_of(group.links.begin(), group.links.end(),
                                 [](const ViewLink* link) { return link->info().exact; });
  if (!fold.CanResume(captured.size())) captured.clear();
  for (std::size_t step = captured.size(); step < path.size(); ++step) {
    SetShare(fold.problem, tuning, term, path[step]);
    const auto views = fold.Try(group, tuning, {step, true, warm && step > 0});
    // A strength that is too strong earns nothing.
    if (!views.ok() && (step == 0 || !absl::IsInvalidArgument(views.status())))
      return views.status();
    std::vector<MatrixView> scores;
    for (std::size_t i = 0; views.ok() && i < views->size(); ++i)
      scores.push_back((*views)[i].held_out_scores);
    captured.push_back(views.ok() ? MeasurePairs(group.compute, scores, group.held_out).captured
                                  : 0);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CrossValidate(const FitSplit& fit, const PenaltyTerm& term, Tuning& tuning) {
  const RowList& training = fit.split().training;
  ASSIGN_OR_RETURN(const std::vector<Fold> folds,
                   MakeFolds(fit.problem, fit.plan.options.components, training,
                             RepeatsFor(training.size()), tuning.warnings));
  const auto score = [&](const std::string& name, const Fold& fold, const std::vector<double>& path,
                         std::vector<double>& captured) {
    return ScorePath(fit.Nested(name, SplitOff(training, fold)), term, path, tuning, captured);
  };
  FoldScores scores(fit, folds, std::string(term.name));
  RETURN_IF_ERROR(scores.Add(term.selects ? SelectionPath() : RidgePath(), score));
  if (!term.selects) RETURN_IF_ERROR(scores.Lengthen(score));
  const double chosen = term.selects                 ? scores.StrongestNearBest()
                        : term.bit == kRidgeTerm.bit ? scores.BestClearlyBeyond(1)
                                                     : scores.Best();
  SetShare(fit.problem, tuning, term, chosen);
  scores.Record(chosen, tuning);
  return absl::OkStatus();
}

}  // namespace sumcor
