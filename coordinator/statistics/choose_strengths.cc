#include "coordinator/statistics/choose_strengths.h"

#include <algorithm>

#include "coordinator/statistics/cross_validation.h"
#include "coordinator/statistics/feature_count_search.h"
#include "core/base/status.h"

namespace sumcor {

absl::StatusOr<Tuning> ChooseStrengths(const FitSplit& fit) {
  const Problem& problem = fit.problem;
  Tuning tuning{std::vector(problem.penalties.size(), Penalty{.ridge = 1}), {}};
  if (fit.plan.ridge_repeats > 0) return tuning;
  std::vector<const PenaltyTerm*> terms = ValidatedTerms(problem.penalties);
  // One term at a time: the ridge first, and again once the others are set.
  std::stable_partition(terms.begin(), terms.end(),
                        [](const PenaltyTerm* term) { return !term->selects; });
  if (terms.size() > 1) terms.push_back(terms[0]);
  const bool counted =
      std::any_of(problem.penalties.begin(), problem.penalties.end(),
                  [](const Penalty& p) { return p.features > 0 && p.panel == Penalty::kNoPanel; });
  const auto pass = [&](const std::string& name) { return fit.Nested(name, fit.split()); };
  if (counted && !terms.empty()) RETURN_IF_ERROR(MatchFeatureCounts(pass("first counts"), tuning));
  for (std::size_t turn = 0; turn < terms.size(); ++turn)
    RETURN_IF_ERROR(CrossValidate(pass(fmt::format("turn {}", turn)), *terms[turn], tuning));
  if (counted) RETURN_IF_ERROR(MatchFeatureCounts(pass("counts"), tuning));
  return tuning;
}

}  // namespace sumcor
