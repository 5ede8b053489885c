// What a fit is to compute: what is held out, tested and tuned. It depends on the problem alone,
// and never on where the fit runs, on its threads, or on who watches it.
#ifndef SUMCOR_COORDINATOR_PLAN_FIT_PLAN_H_
#define SUMCOR_COORDINATOR_PLAN_FIT_PLAN_H_

#include "coordinator/plan/splits.h"

namespace sumcor {

struct FitPlan {
  const Problem& problem;
  FitOptions options;  // Every step reads these, and none changes them.
  RowSplit split;
  int tested_components = 0;  // The most that the permutation test looks for.
  int shuffles = 0;           // 0 if there is no test.
  int ridge_repeats = 0;      // The sets of folds on which TuneRidge chooses. 0 if it does not.
  // If positive, the views are so tall that this many made-up rows with their covariance would be
  // quicker to fit. The tolerance is then one that those can afford, whichever rows are fitted.
  std::int64_t reduced_rows = 0;
  Warnings warnings = {};
  std::vector<int> targets = {};  // The views that a Stack is to predict.
  bool validates = false;
  // For each view, the size of its panel or 0. Empty until ChoosePanels has said.
  RowList panels = {};

  bool ReadsRowsAfterFit() const { return options.bootstrap > 0 || !targets.empty() || validates; }
};

// `problem` must outlive the result.
absl::StatusOr<FitPlan> PlanFit(const Problem& problem);
// That of the same fit on another split, with no step that only checks it.
FitPlan PlanFold(const Problem& problem, RowSplit split);

// The plan of all that comes after the test, which may have chosen the number of components.
FitPlan AfterTest(FitPlan plan, int components);

// Whether TuneRidge chooses the ridge of a view of this size.
bool IsTunable(const Penalty& penalty, const FitOptions& options, std::int64_t samples,
               std::int64_t features);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_FIT_PLAN_H_
