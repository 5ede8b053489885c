// Scoring a path of strengths on repeated folds, and choosing from the scores.
#ifndef SUMCOR_COORDINATOR_STATISTICS_FOLD_SCORES_H_
#define SUMCOR_COORDINATOR_STATISTICS_FOLD_SCORES_H_

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "coordinator/plan/fit_split.h"
#include "coordinator/plan/splits.h"
#include "coordinator/plan/tuning.h"

namespace sumcor {

// Appends what each strength captures of a fold's samples, as Rounds::Run's `compute` does.
// INVALID_ARGUMENT skips the fold.
using ScoreFold = absl::FunctionRef<absl::Status(const std::string& name, const Fold&,
                                                 const std::vector<double>& shares,
                                                 std::vector<double>& captured)>;

class FoldScores {
 public:
  // Both must outlive it.
  FoldScores(const FitSplit& fit, const std::vector<Fold>& folds, std::string term)
      : fit_(fit), folds_(folds), term_(std::move(term)) {}

  // Scores more strengths. Fails with INVALID_ARGUMENT if fewer than two folds are left.
  absl::Status Add(const std::vector<double>& shares, ScoreFold score);
  // Adds strengths beyond either end of a path of thirds, for as long as it is best there.
  absl::Status Lengthen(ScoreFold score);

  double Best() const;
  // The best of those whose mean gain on `usual` is large beside the spread of the folds'
  // gains; or else `usual`. Few rows make the best one mere luck.
  double BestClearlyBeyond(double usual) const;
  // The strongest that is within half a standard error of the best.
  double StrongestNearBest() const;

  // Replaces the term's path in `tuning`, and warns of folds that were skipped.
  void Record(double chosen, Tuning& tuning) const;

  // Stands for the penalties as they are, and lies on no path.
  static constexpr double kAsTheyAre = -1;

 private:
  // The mean of the folds' gains of one share on another, and their standard deviation.
  std::pair<double, double> Gain(double share, double on) const;
  double Mean(double share) const;

  const FitSplit& fit_;
  const std::vector<Fold>& folds_;
  std::string term_;
  std::map<double, std::vector<double>> scores_;  // By share, for each fold.
  std::set<std::size_t> skipped_;
  std::string refusal_;
};

// From strong to weak, in shares of the automatic ridge.
std::vector<double> RidgePath();

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_FOLD_SCORES_H_
