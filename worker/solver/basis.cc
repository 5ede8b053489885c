#include "worker/solver/basis.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"

namespace sumcor {

void Basis::Set(Matrix basis, Iterate which) {
  (which == Iterate::kLatest ? latest_ : previous_) = std::move(basis);
  if (!SameShape(previous_, latest_)) previous_ = {};
}

Matrix Basis::WeightsTarget(ThreadPool& pool, const WeightsStep& step, Sum others) {
  const bool remembers = step.momentum >= 0 && !latest_.empty();
  // The first step that remembers has no momentum yet, so these values do not matter.
  if (remembers && previous_.empty()) previous_ = Matrix::Like(latest_);
  if (remembers) std::swap(latest_, previous_);
  moved_on_ = remembers && step.momentum > 0;
  // G comes last, so that the sum is the same where a worker gets the others added up.
  std::vector<Term> terms(others.begin(), others.end());
  if (step.basis_factor != 0) terms.push_back({step.basis_factor, latest_});
  Matrix target = Matrix::Like(others[0].matrix, Contents::kAnything);
  ForBlocks(pool, target, 0, [&](const Block& block) {
    if (remembers) MoveOn(step.momentum, block(latest_), block(previous_));
    CombineRows(block(target), terms, block.begin());
  });
  return target;
}

BasisReport Basis::Step(ThreadPool& pool, Sum target, const MatrixView& scores, int rank) {
  // Adding the target up twice is quicker than storing it.
  const Spectrum gram = Decompose(GramOfSum(pool, target));
  const Matrix factor = Cast(rank < latest_.cols() ? TruncatedPolarFactor(gram, rank)
                                                   : SafePolarFactor(gram, latest_.precision()),
                             latest_.precision());
  BasisReport report;
  Matrix polar;  // Only where target · factor would lose digits.
  if (factor.empty()) {
    polar = Matrix::Like(latest_);
    Assign(pool, polar, target);
    report.least_singular_value = Orthonormalize(pool, polar).back();
  } else {
    report.least_singular_value = std::sqrt(std::max(gram.values[rank - 1], 0.0));
  }

  const MatrixView earlier = moved_on_ ? previous() : latest();
  std::mutex mutex;
  double largest = 0;
  const std::vector<double> sums = ForBlocks(pool, latest_, 3, [&](const Block& block) {
    const MatrixView fresh = polar.empty() ? block.scratch(1) : block(polar);
    if (polar.empty()) {
      CombineRows(block.scratch(0), target, block.begin());
      Gemm(fresh, block.scratch(0), factor);
    }
    BasisMoves moves;
    AdoptBasis({fresh, block(scores), block(earlier), block(latest_)}, moves);
    block.sums()[0] += moves.infeasibility;
    block.sums()[1] += moves.movement;
    block.sums()[2] += moves.alignment;
    const std::lock_guard lock(mutex);
    largest = std::max(largest, moves.largest);
  });
  report.moves = {sums[0], sums[1], sums[2], largest};
  return report;
}

}  // namespace sumcor
