#include "coordinator/statistics/cross_validation.h"

#include <algorithm>
#include <cmath>

#include "coordinator/statistics/splits.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/tuning.h"

namespace sumcor {
namespace {

// Shares of PenaltyTerm's unit, in the order in which they warm-start one another: a strong ridge
// is quick to solve, and a weak selection keeps features that a strong one would lose for good.
std::vector<double> PathOf(const PenaltyTerm& term) {
  std::vector<double> path;
  if (term.selects) {
    for (int step = tuning::kSelectionSteps - 1; step >= 0; --step)
      path.push_back(tuning::kStrongestSelectionShare * std::pow(2, -step));
  } else {
    for (int step = tuning::kStrongestRidgePower; step >= tuning::kWeakestRidgePower; --step)
      path.push_back(std::pow(3, step));
  }
  return path;
}

// All views move along the path together, each in its own unit.
void SetShare(const AlignedViews& aligned, Tuning& tuning, const PenaltyTerm& term, double share) {
  for (std::size_t i = 0; i < tuning.shares.size(); ++i) {
    if (Validates(aligned.penalties[i], term)) tuning.shares[i].*term.strength = share;
  }
}

// What each strength on the path captures of the held-out rows.
absl::StatusOr<std::vector<double>> ScorePath(const AlignedViews& aligned,
                                              const HoldOutSplit& split, const PenaltyTerm& term,
                                              Tuning tuning) {
  const absl::StatusOr<ViewGroup> group = aligned.Prepare({split.training}, split.held_out);
  RETURN_IF_ERROR(At("in a fold of the cross-validation", group.status()));
  const std::vector<double> path = PathOf(term);
  std::vector<double> captured(path.size());
  for (std::size_t step = 0; step < path.size(); ++step) {
    SetShare(aligned, tuning, term, path[step]);
    absl::StatusOr<std::vector<WeightsSummary>> views = Try(aligned, tuning, *group, step > 0);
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
  const RowList order = Shuffled(aligned, training, kSplitStream);
  const std::int64_t fewest = aligned.options.components + 2;
  const std::int64_t folds =
      std::min<std::int64_t>(aligned.options.folds, std::ssize(order) / fewest);
  if (folds < 2) {
    return BadInput(
        "cross-validation needs {} rows for {}, but there are {}. Lower ‹-k›, or give the strength",
        2 * fewest, Count(aligned.options.components, "component"), order.size());
  }
  const std::vector<double> path = PathOf(term);
  std::vector<double> captured(path.size());
  std::vector<double> squares(path.size());
  for (std::int64_t fold = 0; fold < folds; ++fold) {
    ASSIGN_OR_RETURN(const std::vector<double> scores, aligned.rounds.Run([&] {
      aligned.Announce(
          fmt::format("cross-validating {}: fold {} of {}", term.name, fold + 1, folds));
      HoldOutSplit split;
      for (std::int64_t at = 0; at < std::ssize(order); ++at)
        (at % folds == fold ? split.held_out : split.training).push_back(order[at]);
      return ScorePath(aligned, split, term, tuning);
    }));
    for (std::size_t step = 0; step < path.size(); ++step) {
      captured[step] += scores.at(step) / static_cast<double>(folds);
      squares[step] += scores[step] * scores[step] / static_cast<double>(folds);
    }
  }
  std::size_t best = std::max_element(captured.begin(), captured.end()) - captured.begin();
  // Whoever selects wants few features: the strongest that is within half a standard error of the
  // best.
  const double variance = std::max(0.0, squares[best] - captured[best] * captured[best]) /
                          static_cast<double>(folds - 1);
  const double enough = captured[best] - std::sqrt(variance) / 2;
  for (std::size_t step = best; term.selects && step < path.size(); ++step)
    best = captured[step] >= enough ? step : best;
  SetShare(aligned, tuning, term, path[best]);
  std::erase_if(tuning.path, [&](const TuningStep& step) { return step.term == term.name; });
  for (std::size_t step = 0; step < path.size(); ++step) {
    tuning.path.push_back({std::string(term.name), path[step], captured[step], step == best});
  }
  return absl::OkStatus();
}

}  // namespace sumcor
