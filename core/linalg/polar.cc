#include "core/linalg/polar.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/matrix_ops.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {
namespace {

constexpr double kNullEigenvalue = 1e-10;  // Of the largest.

bool IsFloat(const MatrixView& a) { return a.precision() == Precision::kFloat; }

// A Gram matrix with eigenvalues further apart than this loses digits that matter.
double SafeRatio(Precision precision) { return precision == Precision::kFloat ? 1e-2 : 1e-4; }

}  // namespace

std::vector<double> Orthonormalize(ThreadPool& pool, const MatrixView& a) {
  constexpr int kRoundsBeforeFilling = 3;
  constexpr int kMaxRounds = 8;
  const double noise = IsFloat(a) ? 1e-5 : 1e-13;
  std::vector<double> singular_values;
  // One round nearly always does. Each further one lifts the directions that were lost in the
  // Gram matrix's rounding, and leaves the polar factor as it is.
  for (int round = 0; round < kMaxRounds; ++round) {
    const Spectrum gram = Decompose(Gram(pool, a));
    if (round == 0) {
      for (const double value : gram.values)
        singular_values.push_back(std::sqrt(std::max(value, 0.0)));
    }
    const double floor = gram.values.front() > 0 ? noise * gram.values.front() : 1;
    Multiply(pool, a, a, gram.Apply([&](double x) { return 1 / std::sqrt(std::max(x, floor)); }));
    if (gram.Rank(SafeRatio(a.precision())) == a.cols()) break;
    if (round >= kRoundsBeforeFilling - 1 && gram.Rank(noise) < a.cols()) {
      const Matrix filling = Product(pool, Matrix::RandomLike(a, round),
                                     gram.Apply([&](double x) { return x > floor ? 0.0 : 1.0; }));
      const Matrix overlap = Product(pool, a, CrossProduct(pool, a, filling));
      Assign(pool, a, {{1, a}, {1, filling}, {-1, overlap}});
    }
  }
  return singular_values;
}

Matrix SafePolarFactor(const Spectrum& gram, Precision precision) {
  if (gram.Rank(SafeRatio(precision)) < std::ssize(gram.values)) return {};
  return gram.Apply([](double x) { return 1 / std::sqrt(x); });
}

Matrix TruncatedPolarFactor(const Spectrum& gram, std::int64_t rank) {
  rank = std::min(rank, gram.Rank(kNullEigenvalue));
  std::int64_t seen = 0;
  return gram.Apply([&](double x) { return seen++ < rank ? 1 / std::sqrt(x) : 0; });
}

Whitening Whiten(ThreadPool& pool, const MatrixView& a, std::int64_t rank) {
  if (rank < a.cols() && IsFloat(a)) return Whiten(pool, Cast(a, Precision::kDouble), rank);
  const Matrix gram = Gram(pool, a);
  Whitening whitening;
  std::vector<double> scales;
  for (std::int64_t k = 0; k < a.cols(); ++k) {
    whitening.norms.push_back(std::sqrt(gram(k, k)));
    scales.push_back(gram(k, k) > 0 ? 1 / whitening.norms.back() : 0);
  }
  if (rank < a.cols()) {
    const Spectrum spectrum = Decompose(gram);
    whitening.rank = std::min(rank, spectrum.Rank(kNullEigenvalue));
    whitening.transform = TruncatedPolarFactor(spectrum, rank);
    return whitening;
  }
  ScaleRows(gram, scales);
  const Matrix correlation = Transposed(gram);
  ScaleRows(correlation, scales);
  const Spectrum spectrum = Decompose(correlation);
  if (IsFloat(a) && spectrum.Rank(SafeRatio(a.precision())) < a.cols()) {
    return Whiten(pool, Cast(a, Precision::kDouble));
  }
  whitening.rank = spectrum.Rank(kNullEigenvalue);
  whitening.transform = TruncatedPolarFactor(spectrum, a.cols());
  ScaleRows(whitening.transform, scales);
  return whitening;
}

}  // namespace sumcor
