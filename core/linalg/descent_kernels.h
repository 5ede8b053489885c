// Single-threaded vector kernels on the columns of a dense view, vectorised across the K
// components. Q has one row for each column, and the residual R = T − X Q one for each sample.
#ifndef SUMCOR_CORE_LINALG_DESCENT_KERNELS_H_
#define SUMCOR_CORE_LINALG_DESCENT_KERNELS_H_

#include <cstdint>
#include <span>

#include "core/linalg/matrix.h"

namespace sumcor {

// ridge ‖Q‖² + l1 Σ|Q_jk| + l21 Σ‖Q_j‖ + smooth Σ_edges ‖Q_a − Q_b‖², perhaps with Q ≥ 0.
struct Strengths {
  double ridge = 0;
  double l1 = 0;
  double l21 = 0;
  double smooth = 0;
  bool nonneg = false;
  const SparseMatrix* adjacency = nullptr;  // With `smooth`: each edge, in both directions.
  const double* degrees = nullptr;
};

// A dense view in one of two forms, in double precision.
struct DenseColumns {
  // Row j is column j of X, and the residual is R; or, with `covariance`, row j is that of XᵀX,
  // and the residual is XᵀR.
  MatrixView columns;
  bool covariance;
  const double* squared_norms;
};

// Minimises ½‖R‖² + penalty exactly over each row of Q that `order` lists, in turn. Returns
// Σ_j ‖x_j‖² ‖Δq_j‖².
double DescendDense(const DenseColumns& x, std::span<const std::int32_t> order,
                    const Strengths& penalty, const MatrixView& weights,
                    const MatrixView& residual);

// As DescendDense without `covariance`, for one component and a penalty with no l21 term and no
// graph. Its weights and its residual are single rows, and vectors run along the samples.
double DescendComponent(const DenseColumns& x, std::span<const std::int32_t> order,
                        const Strengths& penalty, const MatrixView& weights,
                        const MatrixView& residual);

// l1 Σ|Q_jk| + l21 Σ‖Q_j‖.
double SparseNorms(double l1, double l21, const MatrixView& weights);

// The proximal operator of all terms but `smooth`: Q ← argmin ½‖· − Q‖² + penalty.
void Shrink(const Strengths& penalty, const MatrixView& weights);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_DESCENT_KERNELS_H_
