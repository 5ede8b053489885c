// What the report draws, from one pass over the final scores.
#ifndef SUMCOR_COORDINATOR_RESULT_DIAGNOSTICS_H_
#define SUMCOR_COORDINATOR_RESULT_DIAGNOSTICS_H_

#include <vector>

#include "coordinator/result/dominance.h"
#include "coordinator/solver/view_group.h"
#include "core/model/model.h"

namespace sumcor {

// Its scores are yet to be filled in. Intervals need all components, and a model keeps only a few.
ScoreSample EvenSample(int views, std::int64_t rows, const FitOptions& options);
void KeepFirstComponents(ScoreSample& sample);

// The sample's rows count among the fitted ones. Each view's final scores are its own times its
// transform.
Diagnostics Diagnose(const ViewGroup& group, const FitOptions& options,
                     const std::vector<Matrix>& transforms, std::vector<Progress> history,
                     DominantRows& dominant);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_RESULT_DIAGNOSTICS_H_
