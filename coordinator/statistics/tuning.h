// Strengths that are relative to each view's own scale, and so carry over to other rows.
#ifndef SUMCOR_COORDINATOR_STATISTICS_TUNING_H_
#define SUMCOR_COORDINATOR_STATISTICS_TUNING_H_

#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/statistics/aligned_views.h"

namespace sumcor {

// The strengths that cross-validation and --features chose, relative to each view's own scale.
struct Tuning {
  std::vector<Penalty> shares;
  std::vector<TuningStep> path;
  std::vector<bool> tuned =
      {};              // For each view, whether its automatic ridge was tuned. It may be empty.
  bool moved = false;  // From the formula. Then a tuned view has a ridge even with plenty of rows.
  std::vector<std::string> warnings = {};

  // The penalties for a group of any rows.
  std::vector<Penalty> For(const AlignedViews& aligned, const ViewGroup& group) const;
};

inline bool Tunes(const Penalty& penalty, const PenaltyTerm& term) {
  return (penalty.tuned & term.bit) != 0;
}

// A solve under `tuning`: from the start, or with `warm` from the views' present weights.
absl::StatusOr<std::vector<WeightsSummary>> Try(const AlignedViews& aligned, const Tuning& tuning,
                                                const ViewGroup& group, bool warm,
                                                bool rough = true);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_TUNING_H_
