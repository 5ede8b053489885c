#include "worker/solver/coarse_weights.h"

#include <algorithm>
#include <utility>

#include "core/linalg/matrix_ops.h"

namespace sumcor {

CoarseWeights::CoarseWeights(const MatrixView& weights, std::int64_t fine_rows,
                             std::vector<std::int64_t> cuts)
    : rows_(weights.rows()),
      cuts_(std::move(cuts)),
      fine_(Clone(weights.Rows(0, fine_rows))),
      multiples_(rows_ * weights.stride(), Contents::kAnything),
      units_(rows_ * (cuts_.size() - 1), Contents::kAnything) {}

void CoarseWeights::Multiply(ThreadPool& pool, const MatrixView& factor) {
  factor_ = multiplied() ? Product(pool, factor_, factor) : Cast(factor, Precision::kDouble);
}

Matrix CoarseWeights::Gram(ThreadPool& pool) const {
  Matrix gram = sumcor::Gram(pool, Times(pool, {}));
  if (!multiplied()) return gram;
  return CrossProduct(pool, factor_, Product(pool, gram, factor_));
}

Matrix CoarseWeights::Times(ThreadPool& pool, const MatrixView& factor) const {
  Matrix weights(rows_, fine_.cols(), Precision::kFloat, nullptr, Contents::kAnything);
  const Matrix cast = Cast(factor, Precision::kFloat);
  ForBlocks(pool, weights, 0, [&](const Block& block) {
    const MatrixView plain = factor.empty() ? block(weights) : block.scratch(0);
    const std::int64_t first = std::clamp(fine_.rows(), block.begin(), block.end());
    if (first > block.begin())
      Copy(plain.Rows(0, first - block.begin()), fine_.Rows(block.begin(), first));
    for (std::int64_t p = 0; p + 1 < std::ssize(cuts_); ++p) {
      WidenRows(panel(p), {first, block.end(), cuts_[p], cuts_[p + 1]},
                plain.Rows(first - block.begin(), plain.rows()));
    }
    if (!factor.empty()) Gemm(block(weights), plain, cast);
  });
  return weights;
}

}  // namespace sumcor
