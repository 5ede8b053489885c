// Taking a Nuisance out of a view without touching its entries, so that a sparse one stays sparse.
#ifndef SUMCOR_WORKER_MATRIX_LOW_RANK_H_
#define SUMCOR_WORKER_MATRIX_LOW_RANK_H_

#include <cstdint>
#include <vector>

#include "core/linalg/matrix_ops.h"
#include "worker/matrix/column_stats.h"

namespace sumcor {

// X = S + basis · D · loadsᵀ, where S has the centred and scaled columns. D is −1 for the first
// `subtracted` columns of the basis, which project S; a last one, with +1, repeats the offsets'
// direction to put back what X keeps of it. So XᵀX = SᵀS + loads · D · loadsᵀ.
struct LowRankPart {
  Matrix basis;
  Matrix loads;
  std::int64_t subtracted = 0;

  bool empty() const { return basis.empty(); }
  // D · coordinates, in place.
  Matrix Signed(Matrix coordinates) const;
  // These add its share to X · weights, Xᵀ · thin and XᵀX.
  void AddToProduct(ThreadPool& pool, const MatrixView& weights, const MatrixView& scores) const;
  void AddToTransposedProduct(ThreadPool& pool, const MatrixView& thin,
                              const MatrixView& out) const;
  void AddToGram(ThreadPool& pool, const MatrixView& gram) const;
};

struct Adjusted {
  LowRankPart part;  // In double precision.
  // For each column that is left: its place before, and the factor by which its scale changed.
  std::vector<std::int32_t> places;
  std::vector<double> factors;
};

// Scales `columns` by what preprocessing.nuisance leaves of them, and sets their effects. Those of
// which it leaves less than `least_share` of the variance become unused.
Adjusted Adjust(const View& raw, const Preprocessing& preprocessing, double least_share,
                Columns& columns);
// The same for raw values that only multiply. `coordinates_of` is as CoordinatesOf.
Adjusted Adjust(
    std::int64_t raw_rows, std::int64_t raw_cols,
    absl::FunctionRef<Matrix(const std::vector<std::int32_t>& slots, std::int64_t count)>
        coordinates_of,
    const Preprocessing& preprocessing, double least_share, Columns& columns);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_LOW_RANK_H_
