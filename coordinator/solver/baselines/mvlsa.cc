#include "coordinator/solver/baselines/mvlsa.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {
namespace {

// Up to this size a decomposition is complete. Beyond it, it is a randomised subspace iteration
// (Halko, Martinsson and Tropp, 2011).
constexpr std::int64_t kLargestExact = 512;
constexpr int kViewIterations = 6;
constexpr int kConsensusIterations = 30;
// Rastogi et al.'s r, relative to the largest squared singular value.
constexpr double kRegularization = 1e-8;

// The first `count` columns, each times its factor.
Matrix ScaledColumns(const MatrixView& a, std::int64_t count, const std::vector<double>& factors) {
  const Matrix transposed = Transposed(a);
  ScaleRows(transposed.Rows(0, count), factors);
  return Transposed(transposed.Rows(0, count));
}

// With X ≈ A S Bᵀ and T = S (S² + r)^(−1/2): X · mapping = A T.
struct Reduced {
  Matrix mapping;
  Matrix scores;
};

Reduced Reduce(ThreadPool& pool, DataMatrix& matrix, std::int64_t rank, std::uint64_t seed) {
  const std::int64_t most = std::min(matrix.rows(), matrix.columns().size());
  const std::int64_t width = most <= kLargestExact ? most : std::min(most, rank + rank / 8 + 8);
  const Matrix right =
      width == matrix.columns().size()
          ? Cast(Matrix::Identity(width), matrix.precision())
          : Matrix::Random(matrix.columns().size(), width, matrix.precision(), seed);
  const Matrix left(matrix.rows(), width, matrix.precision());
  for (int round = 0; width < right.rows() && round < (width == most ? 1 : kViewIterations);
       ++round) {
    matrix.Multiply(pool, right, left);
    if (width == most) Orthonormalize(pool, left);
    matrix.MultiplyTransposed(pool, left, right);
    Orthonormalize(pool, right);
  }
  matrix.Multiply(pool, right, left);
  const Spectrum spectrum =
      Decompose(width == most ? Gram(pool, Cast(left, Precision::kDouble)) : Gram(pool, left));
  std::vector<double> factors = spectrum.values;
  for (double& value : factors)
    value = 1 / std::sqrt(std::max(value, 0.0) + kRegularization * spectrum.values[0]);
  const Matrix rotation = ScaledColumns(spectrum.vectors, std::min(rank, width), factors);
  return {Product(pool, right, rotation), Product(pool, left, rotation)};
}

// The Gram matrix of the views' reduced scores, side by side.
Matrix JointGram(ThreadPool& pool, const std::vector<Reduced>& views,
                 const std::vector<std::int64_t>& offsets) {
  Matrix gram(offsets.back(), offsets.back());
  pool.For(std::ssize(views) * std::ssize(views), [&](std::int64_t pair) {
    const std::int64_t i = pair / std::ssize(views);
    const std::int64_t j = pair % std::ssize(views);
    if (i > j) return;
    const Matrix cross = CrossProduct(pool, views[i].scores, views[j].scores);
    for (std::int64_t r = 0; r < cross.rows(); ++r) {
      for (std::int64_t c = 0; c < cross.cols(); ++c) {
        gram.at(offsets[i] + r, offsets[j] + c) = gram.at(offsets[j] + c, offsets[i] + r) =
            cross(r, c);
      }
    }
  });
  return gram;
}

Matrix LeadingEigenvectors(ThreadPool& pool, const MatrixView& gram, std::int64_t count,
                           std::uint64_t seed) {
  const std::vector<double> ones(count, 1);
  const std::int64_t width = 2 * count + 16;
  if (gram.rows() <= std::max(2 * kLargestExact, 2 * width))
    return ScaledColumns(Decompose(gram).vectors, count, ones);
  Matrix basis = Matrix::Random(gram.rows(), width, Precision::kDouble, seed);
  for (int round = 0; round < kConsensusIterations; ++round) {
    basis = Product(pool, gram, basis);
    Orthonormalize(pool, basis);
  }
  const Spectrum ritz = Decompose(CrossProduct(pool, basis, Product(pool, gram, basis)));
  return Product(pool, basis, ScaledColumns(ritz.vectors, count, ones));
}

}  // namespace

void SetMvlsaWeights(const ViewGroup& group, const SolveSettings& settings) {
  const FitOptions& options = settings.options;
  const int rank = options.mvlsa_rank.value_or(std::max(100, 2 * options.components));
  std::vector<Reduced> views(group.size());
  group.compute.For(group.size(), [&](std::int64_t i) {
    views[i] = Reduce(group.compute, group.links[i]->local()->matrix(), rank, options.seed + i);
    if (views[i].scores.precision() != settings.precision)
      views[i].scores = Cast(views[i].scores, settings.precision);
  });
  std::vector<std::int64_t> offsets = {0};
  for (const Reduced& view : views) offsets.push_back(offsets.back() + view.scores.cols());

  // If V holds the right singular vectors of the concatenation, G is proportional to Σ_i A_i T_i
  // V_i, and the ridge regression of G on view i to mapping_i · V_i.
  const Matrix vectors = LeadingEigenvectors(
      group.compute, JointGram(group.compute, views, offsets), options.components, options.seed);
  group.compute.For(group.size(), [&](std::int64_t i) {
    group.links[i]->local()->SetWeights(
        Product(group.compute, views[i].mapping, vectors.Rows(offsets[i], offsets[i + 1])),
        settings.precision);
  });
}

}  // namespace sumcor
