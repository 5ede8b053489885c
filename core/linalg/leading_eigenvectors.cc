#include "core/linalg/leading_eigenvectors.h"

#include <algorithm>
#include <cmath>

#include "core/base/status.h"
#include "core/linalg/polar.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {
namespace {

using Blocks = std::vector<Matrix>;

Matrix SomeColumns(const MatrixView& a, std::int64_t first, std::int64_t count) {
  Matrix part(a.rows(), count);
  for (std::int64_t r = 0; r < a.rows(); ++r) std::copy_n(&a.at(r, first), count, &part.at(r, 0));
  return part;
}

// The operator within the span of the blocks.
Matrix Projected(ThreadPool& pool, const Blocks& basis, const Blocks& images) {
  const std::int64_t width = basis[0].cols();
  Matrix small(std::ssize(basis) * width, std::ssize(basis) * width);
  for (std::int64_t a = 0; a < std::ssize(basis); ++a) {
    for (std::int64_t b = a; b < std::ssize(basis); ++b) {
      const Matrix part = CrossProduct(pool, basis[a], images[b]);
      for (std::int64_t r = 0; r < width; ++r) {
        for (std::int64_t c = 0; c < width; ++c)
          small.at(a * width + r, b * width + c) = small.at(b * width + c, a * width + r) =
              part.at(r, c);
      }
    }
  }
  return small;
}

// The blocks side by side, times `mixture`.
Matrix Mixed(ThreadPool& pool, const Blocks& blocks, const MatrixView& mixture) {
  const std::int64_t width = mixture.cols();
  Matrix out = Matrix::Like(blocks[0]);
  ForBlocks(pool, out, 0, [&](const Block& rows) {
    for (std::int64_t b = 0; b < std::ssize(blocks); ++b)
      Gemm(rows(out), rows(blocks[b]), mixture.Rows(b * width, (b + 1) * width),
           {.accumulate = true});
  });
  return out;
}

void ProjectOut(ThreadPool& pool, const Blocks& blocks, const MatrixView& vectors) {
  for (const Matrix& block : blocks) {
    const Matrix overlap = CrossProduct(pool, block, vectors);
    Combine(overlap, {{-1, overlap}});
    AddProduct(pool, vectors, block, overlap);
  }
}

// Makes them orthonormal, whatever their lengths. False if that magnified their rounding much.
bool UnitColumns(ThreadPool& pool, const MatrixView& vectors) {
  std::vector<double> factors = ColumnSquares(pool, vectors);
  factors.resize(vectors.cols());
  const double shortest = *std::min_element(factors.begin(), factors.end());
  for (double& factor : factors) factor = factor > 1e-280 ? 1 / std::sqrt(factor) : 0;
  Multiply(pool, vectors, vectors, Diagonal(factors));
  return std::sqrt(shortest) * Orthonormalize(pool, vectors).back() > 1e-9;
}

}  // namespace

absl::StatusOr<LeadingEigenvectors> FindLeadingEigenvectors(ThreadPool& pool,
                                                            SymmetricOperator apply, Matrix start,
                                                            double tolerance, int most_products) {
  constexpr double kClustered = 0.99;

  const std::int64_t width = start.cols();
  Orthonormalize(pool, start);
  // The vectors, then their last move, then their residuals. All are orthonormal together.
  Blocks basis;
  Blocks images;
  basis.push_back(std::move(start));
  LeadingEigenvectors found;
  for (double moved = INFINITY;;) {
    ASSIGN_OR_RETURN(images.emplace_back(), apply(basis.back()));
    ++found.products;
    const Spectrum ritz = Decompose(Projected(pool, basis, images));
    found.values.assign(ritz.values.begin(), ritz.values.begin() + width);
    const Matrix best = SomeColumns(ritz.vectors, 0, width);
    Blocks next_basis;
    Blocks next_images;
    next_basis.push_back(Mixed(pool, basis, best));
    if (basis.size() > 1)
      moved = std::sqrt(Dot(best.Rows(width, best.rows()), best.Rows(width, best.rows())) /
                        static_cast<double>(width));
    if (moved < tolerance || found.products >= most_products) {
      found.vectors = std::move(next_basis[0]);
      return found;
    }
    next_images.push_back(Mixed(pool, images, best));
    if (basis.size() > 1) {
      // The move's part outside the new vectors (Hetmaniuk and Lehoucq, 2006).
      const Matrix others = SomeColumns(ritz.vectors, width, best.rows() - width);
      Matrix move =
          CrossProduct(pool, others.Rows(width, best.rows()), best.Rows(width, best.rows()));
      UnitColumns(pool, move);
      move = Product(pool, others, move);
      next_basis.push_back(Mixed(pool, basis, move));
      next_images.push_back(Mixed(pool, images, move));
    }
    basis = std::move(next_basis);
    images = std::move(next_images);

    Matrix residuals = Clone(images[0]);
    ProjectOut(pool, basis, residuals);
    if (InnerProduct(pool, residuals, residuals) <= 1e-26 * found.values[0] * found.values[0]) {
      found.vectors = std::move(basis[0]);
      return found;
    }
    // Rounding brings in directions whose eigenvalue is zero. Beside a cluster at one, they would
    // grow until they took up the whole search.
    if (found.values.back() > kClustered) {
      ASSIGN_OR_RETURN(residuals, apply(residuals));
      ++found.products;
      ProjectOut(pool, basis, residuals);
    }
    for (int round = 0; round < 3; ++round) {
      const bool clean = UnitColumns(pool, residuals);
      ProjectOut(pool, basis, residuals);
      if (clean) break;
    }
    basis.push_back(std::move(residuals));
  }
}

}  // namespace sumcor
