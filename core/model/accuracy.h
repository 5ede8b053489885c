// How well a view was predicted.
#ifndef SUMCOR_CORE_MODEL_ACCURACY_H_
#define SUMCOR_CORE_MODEL_ACCURACY_H_

#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/linalg/matrix.h"
#include "core/model/feature_map.h"
#include "sumcor/summary.h"

namespace sumcor {

// `truth` has the same rows and features. Cells that either lacks are passed over. With `curves`,
// the result has the ROC curves.
Accuracy Assess(const FeatureMap& target, absl::FunctionRef<Matrix(const RowList& rows)> predict,
                const View& truth, bool curves = false);

// The level to which a row gives the largest share, or −1 if they are missing.
std::int64_t LikeliestLevel(const double* row, const FileColumn& column);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_ACCURACY_H_
