// Whether a view's weights are kept within its leading directions, and how many.
#ifndef SUMCOR_WORKER_SOLVER_LIMITED_RANK_H_
#define SUMCOR_WORKER_SOLVER_LIMITED_RANK_H_

#include "worker/solver/prepare_view.h"

namespace sumcor {

struct RankRule {
  int directions = 0;      // If it was asked for.
  bool automatic = false;  // It is a large count view, whose spectrum is to decide.
  bool elsewhere = false;  // Its rows are in chunks, so it must be limited.

  static absl::StatusOr<RankRule> For(const View& view, const PrepareRequest& request);
  bool may_limit() const { return directions > 0 || automatic || elsewhere; }
};

// Large, mostly zeros, with many entries in a row and none negative.
bool IsLargeCountView(const CountSurvey& survey);

// Puts the leading directions in the place of the view's matrix, which becomes its `whole`. False
// if the automatic rule finds that the view has too many that matter.
bool LimitRank(ThreadPool& pool, const RankRule& rule, const FitOptions& options,
               PreparedView& view);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_LIMITED_RANK_H_
