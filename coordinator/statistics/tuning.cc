#include "coordinator/statistics/tuning.h"

#include "coordinator/solver/solve.h"
#include "core/base/status.h"

namespace sumcor {

std::vector<Penalty> Tuning::For(const AlignedViews& aligned, const ViewGroup& group) const {
  std::vector<Penalty> penalties;
  for (int i = 0; i < group.size(); ++i) {
    const ViewInfo& view = group.links[i]->info();
    Penalty& penalty = penalties.emplace_back(view.penalty);
    penalty.tuned = 0;
    if (penalty.automatic && (penalty.ridge > 0 || (moved && tuned[i])))
      penalty.ridge = ThreeDigits(shares[i].ridge * view.automatic_ridge);
    for (const PenaltyTerm& term : kPenaltyTerms) {
      if (!Tunes(aligned.penalties[i], term)) continue;
      const bool needless = term.selects && aligned.penalties[i].features >= view.varying_features;
      penalty.*term.strength =
          needless ? 0
                   : ThreeDigits(shares[i].*term.strength *
                                 (term.selects ? view.strongest_selection : view.automatic_ridge));
    }
  }
  return penalties;
}

absl::StatusOr<std::vector<WeightsSummary>> Try(const AlignedViews& aligned, const Tuning& tuning,
                                                const ViewGroup& group, bool warm, bool rough) {
  RETURN_IF_ERROR(SetPenalties(group, tuning.For(aligned, group)));
  RETURN_IF_ERROR(aligned.SolveWithoutCheckpoints(group, warm, rough).status());
  std::vector<WeightsSummary> views(group.size());
  RETURN_IF_ERROR(group.ForEach(Phase::kFinish, [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(views[i], group.links[i]->Inspect());
    return absl::OkStatus();
  }));
  return views;
}

}  // namespace sumcor
