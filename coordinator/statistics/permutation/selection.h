// The search for a pattern that a few features carry, in many shuffles at once.
#ifndef SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_SELECTION_H_
#define SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_SELECTION_H_

#include "coordinator/statistics/permutation/statistic.h"

namespace sumcor {

// Alternating projections from `scores`, that keep this share of the features and then ever fewer.
std::vector<Matrix> SelectFew(const Statistic& statistic, const ShuffledViews& views,
                              std::vector<Matrix> scores, double share);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_SELECTION_H_
