// Single-threaded vector kernels on the columns of a view, vectorised across the K components.
// Q has one row for each column, and the residual R = T − X Q one for each sample.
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

struct SparseEntry {
  std::uint32_t row;
  float value;
};

// Kernels look this many entries past the last one, to prefetch.
inline constexpr int kEntryPadding = 48;

// Column j of X is its stored entries minus means[j] in every row.
struct SparseColumns {
  const std::int64_t* starts;  // One more than there are columns.
  const SparseEntry* entries;
  const float* means;
  const double* squared_norms;  // Of the centred columns.
  bool prefetch = true;         // A waste if the rows that the entries point to fit in the cache.
};

// Columns [first, last), and components [first_lane, last_lane), which are whole vectors.
struct Panel {
  std::int64_t first;
  std::int64_t last;
  std::int64_t first_lane;
  std::int64_t last_lane;
};

// For X = S + U D Aᵀ, where S has the centred columns, and XᵀX = SᵀS + A D Aᵀ. D is −1 for the
// first `subtracted` columns of U, and 1 for the rest. R does not get U's share of a step either.
struct LowRankTotals {
  MatrixView loads;  // A
  std::int64_t subtracted;
  MatrixView sums;   // In: UᵀR at the start.
  MatrixView steps;  // Adds −AᵀΔQ.
};

// Running totals of a pass, each with one entry for each lane of a row.
struct DescentTotals {
  const float* residual_sums;  // In: the sums of R's columns.
  float* mean_steps;           // Adds Σ_j means[j] Δq_j.
  float* squared_steps;        // Adds Σ_j ‖x_j‖² Δq_j².
  const LowRankTotals* low_rank = nullptr;
};

// Minimises ½‖R‖² + penalty exactly over each row of Q in turn. R gets only the stored entries'
// share of each step, so it drifts by a constant in each column, which mean_steps records.
// `residual` and `totals` hold only the panel's lanes. With an l21 term, those must be all.
void DescendSparse(const SparseColumns& x, const Panel& panel, const Strengths& penalty,
                   const MatrixView& weights, const MatrixView& residual,
                   const DescentTotals& totals);

// out += (stored entries) · Q. `out` holds only the panel's lanes. Zero rows of Q cost nothing.
void ScatterColumns(const SparseColumns& x, const Panel& panel, const MatrixView& weights,
                    const MatrixView& out);

// out += (stored entries)ᵀ · R.
void GatherColumns(const SparseColumns& x, const Panel& panel, const MatrixView& residual,
                   const MatrixView& out);

// A dense view in one of two forms, in double precision.
struct DenseColumns {
  // Row j is column j of X, and the residual is R; or, with `covariance`, row j is that of XᵀX,
  // and the residual is XᵀR.
  MatrixView columns;
  bool covariance;
  const double* squared_norms;
};

// As DescendSparse, over the columns listed in `order`. Returns Σ_j ‖x_j‖² ‖Δq_j‖².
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
