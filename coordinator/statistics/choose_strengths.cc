#include "coordinator/statistics/choose_strengths.h"

#include <algorithm>

#include "coordinator/statistics/cross_validation.h"
#include "coordinator/statistics/feature_count_search.h"
#include "core/base/status.h"

namespace sumcor {

absl::StatusOr<Tuning> ChooseStrengths(const AlignedViews& aligned, const RowList& training,
                                       bool ridge_comes_later) {
  Tuning tuning{std::vector(aligned.penalties.size(), Penalty{.ridge = 1}), {}};
  if (ridge_comes_later) return tuning;
  std::vector<const PenaltyTerm*> terms;
  for (const PenaltyTerm& term : kPenaltyTerms) {
    const auto validated = [&](const Penalty& penalty) { return Validates(penalty, term); };
    if (std::any_of(aligned.penalties.begin(), aligned.penalties.end(), validated))
      terms.push_back(&term);
  }
  // One term at a time: the ridge first, and again once the others are set.
  std::stable_partition(terms.begin(), terms.end(),
                        [](const PenaltyTerm* term) { return !term->selects; });
  if (terms.size() > 1) terms.push_back(terms[0]);
  const bool counted = std::any_of(aligned.penalties.begin(), aligned.penalties.end(),
                                   [](const Penalty& p) { return p.features > 0; });
  if (counted && !terms.empty()) RETURN_IF_ERROR(MatchFeatureCounts(aligned, training, tuning));
  for (const PenaltyTerm* term : terms)
    RETURN_IF_ERROR(CrossValidate(aligned, training, *term, tuning));
  if (counted) RETURN_IF_ERROR(MatchFeatureCounts(aligned, training, tuning));
  return tuning;
}

}  // namespace sumcor
