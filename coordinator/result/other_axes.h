// Axes that a user asks for in place of the canonical ones.
#ifndef SUMCOR_COORDINATOR_RESULT_OTHER_AXES_H_
#define SUMCOR_COORDINATOR_RESULT_OTHER_AXES_H_

#include <vector>

#include "coordinator/result/canonical_axes.h"
#include "coordinator/solver/settings.h"

namespace sumcor {

struct ComponentMatch {
  std::int64_t component = -1;
  double sign = 1;
};

// For each row of a square matrix of likenesses, its own column. The pairs of largest magnitude go
// first.
std::vector<ComponentMatch> MatchComponents(const MatrixView& likeness, bool may_negate = true);

// Turns `axes` to lie nearest to those of the options' model, as far as the penalties allow, and
// tells `summary` how near.
absl::Status AlignAxes(const ViewGroup& group, const SolveSettings& settings, Axes& axes,
                       Summary& summary);

// Turns `axes` to sort by the variance that they explain in all views but the outcome. Gives the
// turn back.
absl::StatusOr<Matrix> VarianceAxes(const ViewGroup& group, const FitOptions& options, Axes& axes);

// Whether all the views' penalties allow it.
bool AllPenalties(const ViewGroup& group, bool (Penalty::*allows)() const);

// That stored scores should be made again, or that held-out rows may not have been new.
Warnings WarnOfStart(const FitOptions& options, const Summary& summary);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_RESULT_OTHER_AXES_H_
