// Predicting the outcome of the samples that a fit held out, and judging the predictions.

#ifndef SUMCOR_COORDINATOR_STATISTICS_OUTCOME_H_
#define SUMCOR_COORDINATOR_STATISTICS_OUTCOME_H_

#include <optional>
#include <vector>

#include "coordinator/plan/fit_split.h"

namespace sumcor {

// The outcome of those in a list of samples that have it.
struct Truth {
  // Before the last Prepare. Samples may repeat.
  static absl::StatusOr<Truth> Fetch(const Problem& problem, const RowList& samples);

  // `predicted` has a row for each sample of the list. Only those from `first` to `last` count.
  Accuracy Assess(const ViewModel& target, const MatrixView& predicted, bool curves = false,
                  std::int64_t first = 0, std::int64_t last = INT64_MAX) const;

  View rows;
  RowList places;  // In the list.
};

// The arguments must outlive it. Every member of a team makes it, and only the leader uses it.
class OutcomePredictor {
 public:
  OutcomePredictor(const FitSplit& split, const FitResult& fit);

  // For these places among the held-out samples, or by default for all. The model's own predictor
  // serves, unless only the `components` are to.
  Matrix Predict(const ViewModel& target, const std::vector<int>& given, bool components,
                 RowList places = {}) const;

  const std::vector<int>& others() const { return others_; }
  const Matrix& scores(int view) const { return scores_[view]; }

 private:
  const FitSplit& split_;
  const FitResult& fit_;
  std::vector<int> others_;
  std::vector<Matrix> scores_;
};

// Of the held-out samples. Nothing without an outcome or a summary of those samples.
absl::StatusOr<std::optional<Truth>> FetchOutcome(const FitSplit& fit);
absl::Status AssessOutcome(const FitSplit& main, const std::optional<Truth>& truth, FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_OUTCOME_H_
