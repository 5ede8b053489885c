// A sparse view's Q between the steps of a rough fit: a byte for each weight, and panel by panel,
// so that a pass streams through it. Each step rounds the weights as it makes them, so P stays X Q.
#ifndef SUMCOR_WORKER_SOLVER_COARSE_WEIGHTS_H_
#define SUMCOR_WORKER_SOLVER_COARSE_WEIGHTS_H_

#include <cstdint>
#include <vector>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"
#include "core/linalg/sparse_kernels.h"

namespace sumcor {

class CoarseWeights {
 public:
  CoarseWeights() = default;
  // Copies the first `fine_rows` of `weights`, and makes room for the rest, in panels that start at
  // the lanes `cuts`. A step must then fill it.
  CoarseWeights(const MatrixView& weights, std::int64_t fine_rows, std::vector<std::int64_t> cuts);

  bool empty() const { return cuts_.empty(); }
  // The first rows stay floats.
  MatrixView fine() const { return fine_; }
  CoarsePanel panel(std::int64_t p) const {
    return {multiples_.data() + rows_ * cuts_[p], units_.data() + rows_ * p};
  }

  // Q ← Q · factor. That is only noted, since rounding the product would part Q from P.
  void Multiply(ThreadPool& pool, const MatrixView& factor);
  // If so, only Widen gives Q.
  bool multiplied() const { return !factor_.empty(); }
  Matrix Widen(ThreadPool& pool) const { return Times(pool, factor_); }
  // QᵀQ
  Matrix Gram(ThreadPool& pool) const;

 private:
  // The weights as stored, times `factor` unless that is empty.
  Matrix Times(ThreadPool& pool, const MatrixView& factor) const;

  std::int64_t rows_ = 0;
  std::vector<std::int64_t> cuts_;
  Matrix fine_;
  Buffer<std::int8_t> multiples_;
  Buffer<std::uint16_t> units_;
  Matrix factor_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_COARSE_WEIGHTS_H_
