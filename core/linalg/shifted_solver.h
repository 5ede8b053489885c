// Solving with a Gram matrix plus any multiple of the identity, from one factorisation.
#ifndef SUMCOR_CORE_LINALG_SHIFTED_SOLVER_H_
#define SUMCOR_CORE_LINALG_SHIFTED_SOLVER_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/linalg/matrix_ops.h"

namespace sumcor {

// Orthogonal reflections turn the matrix into a band, as the first stage of an eigendecomposition
// does (Bischof, Lang and Sun, 2000). That stage is all large products, and serves every shift: a
// band is factorised in less time than one solve takes.
class BandForm {
 public:
  BandForm(ThreadPool& pool, Matrix symmetric);

  // The shifted matrix must be clearly positive definite.
  Matrix Solve(const MatrixView& right, double shift);

 private:
  // I + vectors · mixing · vectorsᵀ, on the last rows.
  struct Reflections {
    Matrix vectors;
    Matrix mixing;
  };

  static Reflections Annihilate(const MatrixView& panel);
  void Factor(double shift);

  std::int64_t width_;  // Entries beside the diagonal.
  std::vector<Reflections> reflections_;
  Matrix band_;  // Row r has the entries from (r, r) on.
  // Its Cholesky factor for `shift_`, likewise, and that factor's column r up to the diagonal.
  Matrix factor_rows_;
  Matrix factor_columns_;
  double shift_ = 0;
};

class ShiftedSolver {
 public:
  // `gram` must outlive it. `own_units` is as for InverseRoot.
  ShiftedSolver(const MatrixView& gram, bool own_units);

  // False if the shift is too small to stand out from the rounding. Solve then uses the
  // pseudo-inverse, and factorises again for each such shift.
  bool Outweighs(double shift) const;

  // (gram + shift · I)⁻¹ · right.
  Matrix Solve(ThreadPool& pool, const MatrixView& right, double shift);

 private:
  MatrixView gram_;
  bool own_units_;
  double trace_;
  std::optional<BandForm> band_;
  Matrix root_;
  double root_shift_ = 0;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_SHIFTED_SOLVER_H_
