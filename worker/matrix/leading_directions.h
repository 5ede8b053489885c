// The directions in which a view varies most, by block Krylov iteration on X Xᵀ (Musco and Musco,
// 2015).
#ifndef SUMCOR_WORKER_MATRIX_LEADING_DIRECTIONS_H_
#define SUMCOR_WORKER_MATRIX_LEADING_DIRECTIONS_H_

#include <vector>

#include "core/linalg/symmetric_eigen.h"
#include "worker/matrix/data_matrix.h"

namespace sumcor {

// With orthonormal directions V = Xᵀ · coefficients, which are never formed. Both matrices have a
// row for each sample.
struct Directions {
  Matrix scores;        // X V, in double precision.
  Matrix coefficients;  // In X's precision.
};

// Only matrices as tall as the rows are orthogonalised. `matrix` must outlive it.
class KrylovSpace {
 public:
  KrylovSpace(ThreadPool& pool, DataMatrix& matrix, std::uint64_t seed);

  // Gives the first `rank` Ritz values, or fewer if X has no more directions. It grows until the
  // residuals of the first `judged` are this small beside their values, in the root mean square.
  std::vector<double> Converge(std::int64_t rank, std::int64_t judged, double tolerance);
  Directions Leading(std::int64_t rank) const;

 private:
  void Grow();
  void Orthogonalize(const MatrixView& block) const;
  double Residual(std::int64_t rank) const;
  std::int64_t size() const { return projected_.rows(); }
  std::int64_t found() const;

  ThreadPool& pool_;
  DataMatrix& matrix_;
  std::vector<Matrix> blocks_;  // Orthonormal.
  std::vector<Matrix> images_;  // X Xᵀ times each.
  Matrix next_;                 // What the last image has beyond the blocks.
  Matrix projected_;            // X Xᵀ within the blocks.
  Spectrum ritz_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_LEADING_DIRECTIONS_H_
