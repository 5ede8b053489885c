// The single-threaded product of matrices that are small in at least one direction.
#ifndef SUMCOR_CORE_LINALG_THIN_PRODUCT_H_
#define SUMCOR_CORE_LINALG_THIN_PRODUCT_H_

#include <cstdint>

#include "core/linalg/matrix.h"

namespace sumcor {

struct GemmOptions {
  bool transpose_a = false;
  bool accumulate = false;     // Add to `out` rather than replace it.
  bool upper_only = false;     // Entries below the product's diagonal may be left as they are.
  std::int64_t first_row = 0;  // `out` holds the product's rows from this one on.
};

// out = a · b, or aᵀ · b. `out` overlaps neither.
void Gemm(const MatrixView& out, const MatrixView& a, const MatrixView& b,
          const GemmOptions& options = {});

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_THIN_PRODUCT_H_
