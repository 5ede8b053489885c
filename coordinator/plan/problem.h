// A fit's inputs, matched and checked once: which are views, which samples count, and what is
// asked.
#ifndef SUMCOR_COORDINATOR_PLAN_PROBLEM_H_
#define SUMCOR_COORDINATOR_PLAN_PROBLEM_H_

#include "coordinator/plan/classes.h"
#include "core/matching/alignment.h"
#include "core/problem/design.h"
#include "sumcor/moments.h"
#include "worker/link/view_source.h"

namespace sumcor {

struct Problem {
  // May change the sources' IDs and columns. They must outlive the result.
  static absl::StatusOr<Problem> Of(const ViewSources& inputs, const FitOptions& options);
  // `layouts` have no rows. Each sample is then one of the folds, which must outlive the result
  // too.
  static absl::StatusOr<Problem> Of(const ViewSources& layouts, const Moments& moments,
                                    const FitOptions& options);

  // The rows that these samples are.
  std::int64_t RowsIn(const RowList& samples) const;
  // Over these samples; the ranks are not known yet.
  Pairing PairingOf(const RowList& samples, int components) const;
  // Of each view, and then of the covariates.
  std::vector<std::int64_t> Widths() const;
  // As `coded` has them. Empty if there are none.
  DenseMatrix CovariatesOf(const RowList& samples) const;

  // Turns the sample's rows from places in `samples` into those of the first view's file.
  void Identify(const RowList& samples, ScoreSample& sample) const;

  FitOptions options;
  std::vector<ViewSource*> sources = {};  // Without the tables of covariates, groups and folds.
  Design design = {};
  Alignment alignment = {};             // Its last views are those tables.
  std::vector<Penalty> penalties = {};  // As asked for, with strengths still to choose.
  std::vector<Normalization::Kind> normalizations = {};
  // Their columns, and their values for each sample.
  std::optional<View> covariates = {};
  DenseMatrix covariate_values = {};
  CodedLevels coded = {};
  RowList groups = {};  // Each sample's, from 0. Empty if none were given.
  RowList folds = {};   // Likewise, for the validation.
  Classes classes = {};
  const Moments* moments = nullptr;  // If they are all that there is of the rows.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_PROBLEM_H_
