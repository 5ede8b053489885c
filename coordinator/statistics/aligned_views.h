// A fit's views and samples, from which the main fit and every resampled one are prepared.
#ifndef SUMCOR_COORDINATOR_STATISTICS_ALIGNED_VIEWS_H_
#define SUMCOR_COORDINATOR_STATISTICS_ALIGNED_VIEWS_H_

#include <string>
#include <vector>

#include "coordinator/solver/runtime.h"
#include "coordinator/solver/state.h"
#include "coordinator/statistics/round_log.h"
#include "coordinator/statistics/study.h"
#include "core/matching/alignment.h"

namespace sumcor {

struct AlignedViews : Study {
  const FitOptions& options;
  const FitRuntime& runtime;
  RoundLog& rounds;
  bool may_reduce = false;  // Tall views, where CanReduce allows.

  // Prepares every view on `samples`, or on all if that is empty. It ends any earlier ViewGroup.
  // After `last`, nothing more can be prepared.
  absl::StatusOr<ViewGroup> Prepare(const RowList& samples, const RowList& held_out,
                                    bool last = false) const;
  // Solves from the solver's own start, or with `warm` from the views' present weights. A `rough`
  // solve is good enough to compare penalties.
  absl::StatusOr<PddResult> SolveWithoutCheckpoints(const ViewGroup& group, bool warm,
                                                    bool rough) const;
  void Announce(const std::string& stage) const;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_ALIGNED_VIEWS_H_
