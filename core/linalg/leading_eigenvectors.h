// The largest eigenvalues' vectors of a symmetric operator, by LOBPCG (Knyazev, 2001). Unlike
// subspace iteration, it is as quick when all eigenvalues lie close together, as under a weak
// ridge.
#ifndef SUMCOR_CORE_LINALG_LEADING_EIGENVECTORS_H_
#define SUMCOR_CORE_LINALG_LEADING_EIGENVECTORS_H_

#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "core/linalg/matrix_ops.h"

namespace sumcor {

// Gives the operator times a thin matrix, in double precision. Its eigenvalues lie from 0 to
// about 1.
using SymmetricOperator = absl::FunctionRef<absl::StatusOr<Matrix>(const MatrixView&)>;

struct LeadingEigenvectors {
  Matrix vectors;              // Orthonormal.
  std::vector<double> values;  // Largest first.
  int products = 0;
};

// The search needs room for three blocks of vectors.
inline bool CanSearch(const MatrixView& shape) { return shape.total_rows() >= 4 * shape.cols(); }

// As many as `start` has columns. It ends once they move less than `tolerance`, as a root mean
// square.
absl::StatusOr<LeadingEigenvectors> FindLeadingEigenvectors(ThreadPool& pool,
                                                            SymmetricOperator apply, Matrix start,
                                                            double tolerance, int most_products);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_LEADING_EIGENVECTORS_H_
