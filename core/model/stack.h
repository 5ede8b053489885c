// Predicting by a Stack. docs/method.md gives the method.

#ifndef SUMCOR_CORE_MODEL_STACK_H_
#define SUMCOR_CORE_MODEL_STACK_H_

#include <vector>

#include "core/base/thread_pool.h"
#include "core/model/model.h"

namespace sumcor {

// Columns of a target that are weighed together: a number, a category, or all its directions.
struct TargetPart {
  std::int64_t first = 0;
  std::int64_t width = 1;
  bool categorical = false;
};
// `width` is T.
std::vector<TargetPart> PartsOf(const FeatureMap& target, std::int64_t width);

// The non-negative weights by which the guesses come nearest to the truth, pulled toward equal
// ones. Rows with a NaN are left out, unless that leaves too few.
std::vector<double> BlendWeights(const std::vector<Matrix>& guesses, const MatrixView& truth,
                                 double pull);
// A NaN counts as zero.
Matrix Blend(const std::vector<Matrix>& guesses, const std::vector<double>& weights,
             const MatrixView& shape);

// For one part, the weights of the `given` views.
std::vector<double> ViewWeights(const Stack& stack, const TargetPart& part,
                                const std::vector<int>& given);
// All views but the target.
std::vector<int> SourcesOf(const Stack& stack);
// For each view, its share of the prediction from all. Zeros if nothing predicts.
std::vector<double> Contributions(const Stack& stack, const FeatureMap& target);

// As Predictor::Predict, but a category has probabilities. `guesses` has, for each of `given`, its
// regression's prediction of each sample, or NaN.
Matrix PredictByStack(ThreadPool& pool, const Stack& stack, const ViewModel& target,
                      const std::vector<int>& given, const std::vector<Matrix>& guesses,
                      const MatrixView& covariates, std::int64_t samples);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_STACK_H_
