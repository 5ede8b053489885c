// Whether new rows are on the scale of the training rows.
#ifndef SUMCOR_CORE_MODEL_DRIFT_H_
#define SUMCOR_CORE_MODEL_DRIFT_H_

#include "core/model/scorer.h"

namespace sumcor {

// Adds a warning if they lie far from those, as other units do. `rows` have been through
// FeatureMap::Apply.
void WarnOfDrift(const Scorer& scorer, const NormalizedView& rows, Warnings& warnings);

// For Scorer::usual_size.
double UsualSize(const ViewModel& fitted);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_DRIFT_H_
