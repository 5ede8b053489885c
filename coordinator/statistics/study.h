// A fit's inputs with their parts settled: which are views, which samples count, and their
// covariates.
#ifndef SUMCOR_COORDINATOR_STATISTICS_STUDY_H_
#define SUMCOR_COORDINATOR_STATISTICS_STUDY_H_

#include <optional>
#include <vector>

#include <absl/status/statusor.h>

#include "core/linalg/team.h"
#include "core/matching/alignment.h"
#include "core/model/model.h"
#include "core/problem/design.h"
#include "worker/view_source.h"

namespace sumcor {

struct Study {
  // May change the sources' IDs and columns.
  static absl::StatusOr<Study> Of(std::vector<ViewSource*> sources, const FitOptions& options,
                                  Team* team);

  // Over these samples; the ranks are not known yet.
  Pairing PairingOf(const RowList& samples, int components) const;
  // Empty if there are none, and on a shard.
  DenseMatrix CovariatesOf(const RowList& samples) const;
  // Their part of the model.
  std::optional<ViewModel> CovariatesModel(const RowList& training) const;

  std::vector<ViewSource*> sources;  // Without the covariates and the groups.
  Design design;
  Alignment alignment;  // Its last views are the covariates and the groups, if there are any.
  std::vector<Penalty> penalties;  // As asked for, with strengths still to choose.
  std::vector<Normalization::Kind> normalizations;
  std::optional<View> covariates;  // Dense, with a row for each sample. Only a leader has them.
  RowList groups;                  // Each sample's, from 0. Empty if none were given.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_STUDY_H_
