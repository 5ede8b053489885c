// The covariances between the views' scores, each over the samples that its pair shares.
#ifndef SUMCOR_COORDINATOR_RESULT_SCORE_COVARIANCE_H_
#define SUMCOR_COORDINATOR_RESULT_SCORE_COVARIANCE_H_

#include <vector>

#include "coordinator/solver/view_group.h"

namespace sumcor {

// Of P_i · transforms[i], for all views side by side. A pair that shares too few samples gets the
// mean of the other pairs.
Matrix ScoreCovariance(const ViewGroup& group, const std::vector<Matrix>& transforms);

// Σ c_ij (that of views i and j), over i ≠ j.
Matrix LinkedCovariance(const ViewGroup& group, const std::vector<Matrix>& transforms);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_RESULT_SCORE_COVARIANCE_H_
