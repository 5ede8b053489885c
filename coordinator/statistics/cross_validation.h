// Choosing a strength by how well it does on held-out folds.
#ifndef SUMCOR_COORDINATOR_STATISTICS_CROSS_VALIDATION_H_
#define SUMCOR_COORDINATOR_STATISTICS_CROSS_VALIDATION_H_

#include <absl/status/statusor.h>

#include "coordinator/plan/fit_split.h"
#include "coordinator/plan/tuning.h"

namespace sumcor {

// Sets the term's shares and path in `tuning`.
absl::Status CrossValidate(const FitSplit& fit, const PenaltyTerm& term, Tuning& tuning);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_CROSS_VALIDATION_H_
