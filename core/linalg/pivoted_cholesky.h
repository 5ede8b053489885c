// Solving with a positive semidefinite matrix.
#ifndef SUMCOR_CORE_LINALG_PIVOTED_CHOLESKY_H_
#define SUMCOR_CORE_LINALG_PIVOTED_CHOLESKY_H_

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// R such that Rᵀ R is the pseudo-inverse of gram + shift · I. It has a row for each direction that
// is more than rounding. `gram` has double precision. With `own_units`, as for features, each
// vector is judged by its own length; otherwise, as for samples, by the longest.
Matrix InverseRoot(ThreadPool& pool, const MatrixView& gram, double shift, bool own_units);

// R such that Rᵀ R is `gram`, likewise with a row for each direction, and in their own units.
Matrix SquareRoot(ThreadPool& pool, Matrix gram);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_PIVOTED_CHOLESKY_H_
