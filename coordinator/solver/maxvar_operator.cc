#include "coordinator/solver/maxvar_operator.h"

#include <cmath>

#include "coordinator/solver/coupling.h"
#include "core/base/status.h"

namespace sumcor {

MaxVarOperator::MaxVarOperator(const ViewGroup& group, const MatrixView& shape,
                               const RowList& held_out, Regress regress)
    : group_(group), regress_(std::move(regress)), factors_(shape.rows()) {
  for (int view = 0; view < group.size(); ++view) {
    const double share = LinkShare(group.pairing, view);
    for (std::int64_t r = 0; r < shape.rows(); ++r)
      factors_[r] += group.pairing.Has(view, shape.first_row() + r) ? share : 0;
  }
  for (double& factor : factors_) factor = 1 / std::sqrt(factor);
  for (const std::int64_t sample : held_out) {
    if (const std::int64_t r = sample - shape.first_row(); r >= 0 && r < shape.rows())
      factors_[r] = 0;
  }
}

Matrix MaxVarOperator::ConsensusOf(const MatrixView& vectors) const {
  Matrix consensus = Clone(vectors);
  ScaleRows(consensus, factors_);
  return consensus;
}

absl::StatusOr<std::vector<Matrix>> MaxVarOperator::ScoresOf(const MatrixView& vectors) const {
  const Matrix target = ConsensusOf(vectors);
  std::vector<Matrix> scores(group_.size());
  RETURN_IF_ERROR(group_.ForEach(Phase::kWeights, [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(scores[i], regress_(i, target));
    return absl::OkStatus();
  }));
  return scores;
}

absl::StatusOr<Matrix> MaxVarOperator::operator()(const MatrixView& vectors) const {
  ASSIGN_OR_RETURN(std::vector<Matrix> scores, ScoresOf(vectors));
  std::vector<Term> terms(scores.size());
  for (int i = 0; i < group_.size(); ++i) terms[i] = {LinkShare(group_.pairing, i), scores[i]};
  Assign(group_.compute, scores[0], terms);
  ScaleRows(scores[0], factors_);
  return std::move(scores[0]);
}

}  // namespace sumcor
