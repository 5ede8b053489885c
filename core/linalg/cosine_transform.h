// The orthonormal discrete cosine transform (type II) of each column.
#ifndef SUMCOR_CORE_LINALG_COSINE_TRANSFORM_H_
#define SUMCOR_CORE_LINALG_COSINE_TRANSFORM_H_

#include "core/linalg/matrix.h"

namespace sumcor {

// The most rows, up to these, on which it is quick.
std::int64_t QuickCosineLength(std::int64_t rows);

// Both work in place, in double precision. Row 0 is the constant.
void IntoCosines(const MatrixView& rows);
void OutOfCosines(const MatrixView& rows);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_COSINE_TRANSFORM_H_
