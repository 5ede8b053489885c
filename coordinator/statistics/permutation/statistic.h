// How strongly shuffled views agree on their one best pattern.
#ifndef SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_STATISTIC_H_
#define SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_STATISTIC_H_

#include <vector>

#include "coordinator/statistics/permutation/shuffled_views.h"

namespace sumcor {

// One way of looking for that pattern. Each is a fixed function of the shuffled views, so the test
// is exact whether or not its search has converged.
struct Statistic {
  // For each view, rows in its shuffler's basis: R with R Rᵀ its ridge smoother, or its features.
  std::vector<Matrix> factors;
  // For each view, whether it is to select few of those features. Empty if none is.
  std::vector<bool> selects = {};
  // If given, the last steps of a selection use these, so that its scores are sums of features.
  std::vector<Matrix> undamped = {};
  // For each view that selects among very many: its factor transposed, in floats. Otherwise empty.
  std::vector<Matrix> features = {};
  // To measure all patterns together, as Pillai's trace does. Only narrow views can afford that.
  bool all_patterns = false;
};

// As few columns as have the same products of rows, if `view` has more columns than rows.
Matrix NoWiderThanTall(ThreadPool& pool, const MatrixView& view);
// R for the rows of `view`, under this ridge.
Matrix SmootherFactor(ThreadPool& pool, const MatrixView& view, double ridge);
// Its columns with unit length, less what they owe to directions of more than this variance. `root`
// is as NoWiderThanTall gives it.
Matrix DampedFeatures(ThreadPool& pool, const MatrixView& view, const MatrixView& root,
                      double variance);

// For each shuffle, about the mean correlation over linked pairs.
std::vector<double> Measure(const Statistic& statistic, const ShuffledViews& views);
// Each view's scores, for the one shuffle in `views`.
std::vector<Matrix> PatternOf(const Statistic& statistic, const ShuffledViews& views);
// Likewise, for a statistic that selects: the few features that best give these scores.
std::vector<Matrix> SelectionNear(const Statistic& statistic, const ShuffledViews& views,
                                  const std::vector<Matrix>& scores);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_STATISTIC_H_
