#include "coordinator/plan/tuning.h"

#include <algorithm>

namespace sumcor {

std::vector<const PenaltyTerm*> ValidatedTerms(const std::vector<Penalty>& penalties) {
  std::vector<const PenaltyTerm*> terms;
  for (const PenaltyTerm& term : kPenaltyTerms) {
    const auto validated = [&](const Penalty& penalty) { return Validates(penalty, term); };
    if (std::any_of(penalties.begin(), penalties.end(), validated)) terms.push_back(&term);
  }
  return terms;
}

absl::Status Tuning::Apply(const Problem& problem, const ViewGroup& group) const {
  return group.ForEach(Phase::kLoad, [&](std::int64_t i) {
    const ViewInfo& view = group.links[i]->info();
    Penalty penalty = view.penalty;
    penalty.tuned = 0;
    if (penalty.automatic && (penalty.ridge > 0 || (moved && tuned[i])))
      penalty.ridge = ThreeDigits(shares[i].ridge * view.automatic_ridge);
    for (const PenaltyTerm& term : kPenaltyTerms) {
      if (!Tunes(problem.penalties[i], term)) continue;
      const bool needless = term.selects && problem.penalties[i].features >= view.varying_features;
      const double unit = term.selects ? view.strongest_selection : view.automatic_ridge;
      penalty.*term.strength = needless ? 0 : ThreeDigits(shares[i].*term.strength * unit);
    }
    return penalty.ToString() == view.penalty.ToString() ? absl::OkStatus()
                                                         : group.links[i]->SetStrengths(penalty);
  });
}

}  // namespace sumcor
