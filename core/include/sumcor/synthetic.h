// The paper's synthetic views, and its two metrics for outlying features.
#ifndef SUMCOR_SYNTHETIC_H_
#define SUMCOR_SYNTHETIC_H_

#include <cstdint>
#include <vector>

#include "sumcor/view.h"

namespace sumcor {

struct SyntheticOptions {
  std::int64_t rows = 120'000;
  std::int64_t features = 100'000;  // Of the signal.
  double density = 1e-4;
  bool outliers = false;
  std::uint64_t seed = 0;
};

// √L X_i, since a fit divides by √L. X_i is S A_i, or [S A_i, O_i] + N_i with outliers.
SparseMatrix SyntheticView(const SyntheticOptions& options, int view);

struct OutlierMetrics {
  double metric1 = 0;  // The signal columns' sum of correlations, in percent of K I (I − 1).
  double metric2 = 0;  // Σ_i ‖Q_i‖ over the outlying columns.
};

// The first half of each view's columns is signal. `weights` are features × K.
OutlierMetrics MeasureOutliers(const std::vector<SparseMatrix>& views,
                               const std::vector<DenseMatrix>& weights);

}  // namespace sumcor

#endif  // SUMCOR_SYNTHETIC_H_
