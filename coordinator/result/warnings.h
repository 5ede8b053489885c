// What a user must know before trusting a fit.
#ifndef SUMCOR_COORDINATOR_RESULT_WARNINGS_H_
#define SUMCOR_COORDINATOR_RESULT_WARNINGS_H_

#include <string>
#include <vector>

#include "coordinator/solver/settings.h"
#include "coordinator/solver/view_group.h"
#include "sumcor/summary.h"
#include "sumcor/warnings.h"

namespace sumcor {

Warnings WarningsOf(const ViewGroup& group, const SolveSettings& settings, const Summary& summary,
                    const std::vector<ViewResult>& views);

// From ViewResult::depth_correlations. Empty if there is nothing to say.
std::string FollowsDepth(const Summary& summary, int view, const std::vector<double>& correlations,
                         Normalization::Kind normalization);

// Of each view that correlates no more than noise would, where the others agree. Held-out rows
// judge that if there are any.
Warnings WarnOfIdleViews(const Summary& summary);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_RESULT_WARNINGS_H_
