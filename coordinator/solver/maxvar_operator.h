// The MAX-VAR relaxation as a symmetric operator: its leading eigenvectors are the consensus.
#ifndef SUMCOR_COORDINATOR_SOLVER_MAXVAR_OPERATOR_H_
#define SUMCOR_COORDINATOR_SOLVER_MAXVAR_OPERATOR_H_

#include <cstdint>
#include <functional>
#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/solver/view_group.h"

namespace sumcor {

// The mean of the views' regressions on a target, by their shares of the links, over the views that
// have each sample. Half of that division comes before the regressions, to keep it symmetric.
class MaxVarOperator {
 public:
  using Regress =
      std::function<absl::StatusOr<Matrix>(std::int64_t view, const MatrixView& target)>;

  // `group` must outlive it. `shape` is that of the thin matrices. The `held_out` samples count as
  // zero.
  MaxVarOperator(const ViewGroup& group, const MatrixView& shape, const RowList& held_out,
                 Regress regress);

  absl::StatusOr<Matrix> operator()(const MatrixView& vectors) const;

  Matrix ConsensusOf(const MatrixView& vectors) const;
  // Each view's regression on that.
  absl::StatusOr<std::vector<Matrix>> ScoresOf(const MatrixView& vectors) const;

 private:
  const ViewGroup& group_;
  Regress regress_;
  std::vector<double> factors_;  // For this process's rows.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_MAXVAR_OPERATOR_H_
