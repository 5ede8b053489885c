// Every candidate regression's predictions of samples that it was not fitted on.

#ifndef SUMCOR_COORDINATOR_STATISTICS_OUT_OF_FOLD_H_
#define SUMCOR_COORDINATOR_STATISTICS_OUT_OF_FOLD_H_

#include <vector>

#include "coordinator/plan/fit_split.h"
#include "core/model/stack.h"

namespace sumcor {

struct Candidates {
  int target = 0;
  std::vector<int> counts;  // For each view, as in RegressionRequest.
  bool panels = false;
  // If set, each fold is fitted so, and a view's last T columns are what its scores predict.
  const Tuning* tuning = nullptr;
};

// Each matrix has a row for each of `samples`, which is NaN where its view lacks that.
struct OutOfFold {
  RowList samples;
  Matrix truth;
  Matrix explained;
  std::vector<Matrix> views;
  Matrix components;  // What Predictor gives, if the folds were fitted.

  // For one part of the target, a candidate's ridge of least error against what is `known`, and its
  // guesses.
  std::pair<int, Matrix> BestRidge(int view, int candidate, const TargetPart& part,
                                   const MatrixView& known) const;
};

// One for each of `wanted`, of which only a leader gets the matrices. INVALID_ARGUMENT if most
// folds cannot be fitted.
absl::StatusOr<std::vector<OutOfFold>> PredictOutOfFold(const FitSplit& fit,
                                                        const std::vector<Candidates>& wanted);

// For each row, or NaN.
std::vector<double> SquaredErrors(const MatrixView& guesses, const MatrixView& truth);
// Sets the rows of the samples that the view lacks to NaN.
void MarkAbsent(const Problem& problem, int view, const RowList& samples, const MatrixView& rows);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_OUT_OF_FOLD_H_
