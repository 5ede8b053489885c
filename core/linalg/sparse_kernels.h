// Single-threaded vector kernels on the columns of a sparse view, vectorised across the K
// components. Q has one row for each column, and the residual R = T − X Q one for each sample.
#ifndef SUMCOR_CORE_LINALG_SPARSE_KERNELS_H_
#define SUMCOR_CORE_LINALG_SPARSE_KERNELS_H_

#include <bit>
#include <cstdint>

#include "core/linalg/descent_kernels.h"
#include "core/linalg/matrix.h"

namespace sumcor {

struct SparseEntry {
  std::uint32_t row;
  float value;
};

// Kernels look this many entries past the last one, to prefetch.
inline constexpr int kEntryPadding = 160;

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
  float* squared_weights = nullptr;  // DescendCoarsely adds Σ_j q_j².
};

// Minimises ½‖R‖² + penalty exactly over each row of Q in turn. R gets only the stored entries'
// share of each step, so it drifts by a constant in each column, which mean_steps records.
// `residual` and `totals` hold only the panel's lanes. With an l21 term, those must be all.
void DescendSparse(const SparseColumns& x, const Panel& panel, const Strengths& penalty,
                   const MatrixView& weights, const MatrixView& residual,
                   const DescentTotals& totals);

// A panel's rows of Q, end to end. Each is whole numbers up to 127 times a unit of its own, which
// is the upper half of a float, so that the products are exact.
struct CoarsePanel {
  std::int8_t* multiples;
  std::uint16_t* units;

  float unit(std::int64_t j) const { return std::bit_cast<float>(std::uint32_t{units[j]} << 16); }
};

// As DescendSparse under a ridge alone, but it rounds each new weight, and puts it in `coarse`. R
// gets the step as rounded. The old weights are those of `weights`, or of `coarse` if that is
// empty.
void DescendCoarsely(const SparseColumns& x, const Panel& panel, double ridge,
                     const MatrixView& weights, const CoarsePanel& coarse,
                     const MatrixView& residual, const DescentTotals& totals);

// Puts the panel's weights in its lanes of `out`, whose first row stands for its first column.
void WidenRows(const CoarsePanel& coarse, const Panel& panel, const MatrixView& out);

// out += (stored entries) · Q. `out` holds only the panel's lanes. Zero rows of Q cost nothing.
void ScatterColumns(const SparseColumns& x, const Panel& panel, const MatrixView& weights,
                    const MatrixView& out);

// out += (stored entries)ᵀ · R.
void GatherColumns(const SparseColumns& x, const Panel& panel, const MatrixView& residual,
                   const MatrixView& out);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_SPARSE_KERNELS_H_
