#include "coordinator/solver/reflection.h"

#include <algorithm>
#include <cmath>

#include "coordinator/solver/coupling.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {

absl::StatusOr<bool> ReflectContraryView(const ViewGroup& group, const SolveSettings& settings) {
  // A narrow view's empty directions hold this much noise.
  const double least_gain = std::max(1e-4, 2 * settings.tolerance);
  const auto sign = [&](double agreement) { return agreement < -least_gain ? -1.0 : 1.0; };
  const std::vector<MatrixView> scores = group.Scores();
  const Coupling coupling(group.pairing, scores[0]);
  const Matrix sum = Matrix::Like(scores[0]);
  for (int i = 0; i < group.size(); ++i) {
    if (i < coupling.sum_count())
      ForBlocks(group.compute, sum, 0,
                [&](const Block& block) { coupling.AddUp(block, i, scores, block(sum)); });
    const Penalty& penalty = group.links[i]->info().penalty;
    if (!penalty.negatable()) continue;
    const Matrix others = Matrix::Like(sum, Contents::kAnything);
    Assign(group.compute, others, {{1, sum}, {-1, scores[i]}});
    const Matrix cross = Symmetrized(CrossProduct(group.compute, scores[i], others));
    Matrix mirror = Matrix::Like(cross);
    for (std::int64_t k = 0; k < cross.rows(); ++k) mirror.at(k, k) = sign(cross(k, k));
    if (penalty.rotatable()) mirror = Decompose(cross).Apply(sign);
    if (Trace(mirror) > static_cast<double>(mirror.rows()) - 1) continue;
    RETURN_IF_ERROR(group.ForEach(Phase::kWeights, [&](std::int64_t view) {
      return view == i ? group.links[i]->Normalize(mirror, settings.precision).status()
                       : absl::OkStatus();
    }));
    return true;
  }
  return false;
}

}  // namespace sumcor
