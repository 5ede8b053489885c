// Making the columns of a thin matrix orthonormal.
#ifndef SUMCOR_CORE_LINALG_POLAR_H_
#define SUMCOR_CORE_LINALG_POLAR_H_

#include <cstdint>
#include <vector>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {

// Replaces `a` = U Σ Vᵀ by U Vᵀ, the nearest matrix with orthonormal columns, and returns Σ,
// largest first. Where `a` lacks a direction, an arbitrary but repeatable one takes its place.
std::vector<double> Orthonormalize(ThreadPool& pool, const MatrixView& a);

// W such that a · W is the polar factor of `a`, given the spectrum of aᵀa. Empty if that is too
// ill-conditioned for `precision`; Orthonormalize then serves.
Matrix SafePolarFactor(const Spectrum& gram, Precision precision);

// Likewise for the nearest matrix whose singular values are `rank` ones, and zeros.
Matrix TruncatedPolarFactor(const Spectrum& gram, std::int64_t rank);

struct Whitening {
  Matrix transform;           // K × K. Null directions map to zero.
  std::vector<double> norms;  // Of the columns.
  std::int64_t rank = 0;
};

// The transform that scales the columns of `a` to unit length and then takes the polar factor.
// Scores that are to span only `rank` dimensions, fewer than their columns, are not scaled first.
Whitening Whiten(ThreadPool& pool, const MatrixView& a, std::int64_t rank = INT64_MAX);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_POLAR_H_
