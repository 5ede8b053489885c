// The symmetric eigenproblem. No header includes Eigen, which is slow to build.
#ifndef SUMCOR_CORE_LINALG_SYMMETRIC_EIGEN_H_
#define SUMCOR_CORE_LINALG_SYMMETRIC_EIGEN_H_

#include <cstdint>
#include <vector>

#include <absl/functional/function_ref.h>

#include "core/linalg/matrix.h"

namespace sumcor {

struct Spectrum {
  std::vector<double> values;  // Largest first.
  Matrix vectors;              // One in each column.

  // The number of values above `relative_floor` times the largest.
  std::int64_t Rank(double relative_floor) const;
  // V f(values) Vᵀ. `f` is given the values in their order.
  Matrix Apply(absl::FunctionRef<double(double)> f) const;
};

// `symmetric` has double precision.
Spectrum Decompose(const MatrixView& symmetric);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_SYMMETRIC_EIGEN_H_
