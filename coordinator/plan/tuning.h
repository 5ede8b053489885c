// The strengths that cross-validation and --features chose.
#ifndef SUMCOR_COORDINATOR_PLAN_TUNING_H_
#define SUMCOR_COORDINATOR_PLAN_TUNING_H_

#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/plan/problem.h"
#include "coordinator/solver/view_group.h"

namespace sumcor {

// Each is a share of its view's own unit, which a fit on other rows works out anew.
struct Tuning {
  std::vector<Penalty> shares;
  std::vector<TuningStep> path;
  std::vector<bool> tuned =
      {};              // For each view, whether its automatic ridge was tuned. It may be empty.
  bool moved = false;  // From the formula. Then a tuned view has a ridge even with plenty of rows.
  Warnings warnings = {};

  // Gives a group of any rows its penalties.
  absl::Status Apply(const Problem& problem, const ViewGroup& group) const;
};

inline bool Tunes(const Penalty& penalty, const PenaltyTerm& term) {
  return (penalty.tuned & term.bit) != 0;
}

// Whether cross-validation is to choose this term of this penalty.
inline bool Validates(const Penalty& penalty, const PenaltyTerm& term) {
  return Tunes(penalty, term) && !(term.selects && penalty.features > 0);
}
// Those that it is to choose for any of the penalties.
std::vector<const PenaltyTerm*> ValidatedTerms(const std::vector<Penalty>& penalties);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_TUNING_H_
