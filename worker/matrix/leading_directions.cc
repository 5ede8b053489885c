#include "worker/matrix/leading_directions.h"

#include <algorithm>
#include <cmath>

#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"

namespace sumcor {
namespace {

// Narrow blocks take more steps for the same work, and it is the steps that find weak directions.
constexpr std::int64_t kKrylovWidth = 16;

}  // namespace

KrylovSpace::KrylovSpace(ThreadPool& pool, DataMatrix& matrix, std::uint64_t seed)
    : pool_(pool),
      matrix_(matrix),
      next_(matrix.rows(), std::min(kKrylovWidth, matrix.rows()), matrix.precision()) {
  // A start among the columns does not depend on the order of the rows.
  matrix.Multiply(
      pool, Matrix::Random(matrix.columns().size(), next_.cols(), matrix.precision(), seed), next_);
}

void KrylovSpace::Orthogonalize(const MatrixView& block) const {
  for (const Matrix& earlier : blocks_)
    SubtractProduct(pool_, block, earlier, CrossProduct(pool_, earlier, block));
}

void KrylovSpace::Grow() {
  Matrix block = FirstColumns(next_, std::min(next_.cols(), matrix_.rows() - size()));
  // Where the space is nearly exhausted, scaling lifts rounding that is not orthogonal to it.
  for (int pass = 0; pass < 3; ++pass) {
    const std::vector<double> sizes = Orthonormalize(pool_, block);
    if (pass > 0 && sizes.back() > 0.5) break;
    Orthogonalize(block);
  }
  const Matrix& image = images_.emplace_back(Matrix::Like(block));
  matrix_.MultiplyByRowProducts(pool_, block, image);
  blocks_.push_back(std::move(block));

  // All but the last two blocks are orthogonal to the image already, up to rounding.
  const std::int64_t before = size();
  Matrix projected(before + image.cols(), before + image.cols());
  for (std::int64_t r = 0; r < before; ++r)
    std::copy_n(projected_.row<double>(r), before, projected.row<double>(r));
  next_ = Clone(image);
  std::int64_t first = projected.rows();
  for (auto earlier = blocks_.rbegin();
       earlier != blocks_.rend() &&
       earlier < blocks_.rbegin() + std::min<std::size_t>(2, blocks_.size());
       ++earlier) {
    const Matrix overlap = CrossProduct(pool_, *earlier, image);
    SubtractProduct(pool_, next_, *earlier, overlap);
    first -= overlap.rows();
    for (std::int64_t r = 0; r < overlap.rows(); ++r) {
      for (std::int64_t c = 0; c < overlap.cols(); ++c)
        projected.at(first + r, before + c) = projected.at(before + c, first + r) = overlap(r, c);
    }
  }
  projected_ = std::move(projected);
}

std::int64_t KrylovSpace::found() const {
  return ritz_.Rank(matrix_.precision() == Precision::kFloat ? 1e-6 : 1e-12);
}

double KrylovSpace::Residual(std::int64_t rank) const {
  const Matrix last = FirstColumns(ritz_.vectors.Rows(size() - next_.cols(), size()), rank);
  const Matrix weighted = Product(pool_, Gram(pool_, next_), last);
  std::vector<double> squares(last.stride());
  AddColumnDots(last, weighted, squares.data());
  double sum = 0;
  for (std::int64_t k = 0; k < rank; ++k) sum += squares[k] / (ritz_.values[k] * ritz_.values[k]);
  return std::sqrt(std::max(0.0, sum) / static_cast<double>(rank));
}

std::vector<double> KrylovSpace::Converge(std::int64_t rank, std::int64_t judged,
                                          double tolerance) {
  const std::int64_t whole = std::min(matrix_.rows(), matrix_.columns().size() + kKrylovWidth);
  const std::int64_t most =
      std::min(whole, tuning::kMostKrylovSpace * std::max(rank, tuning::kUsualRank));
  for (std::int64_t wanted = 2 * rank;; wanted = size() + std::max<std::int64_t>(32, size() / 8)) {
    while (size() < std::min(wanted, most)) Grow();
    if (std::ssize(ritz_.values) != size()) ritz_ = Decompose(projected_);
    rank = std::min(rank, found());

    if (size() >= most || rank == 0 || Residual(std::min(rank, judged)) <= tolerance)
      return {ritz_.values.begin(), ritz_.values.begin() + rank};
  }
}

Directions KrylovSpace::Leading(std::int64_t rank) const {
  const Matrix mixtures = FirstColumns(ritz_.vectors, rank);
  std::vector<double> factors(rank);
  for (std::int64_t k = 0; k < rank; ++k) factors[k] = 1 / std::sqrt(ritz_.values[k]);
  ScaleColumns(mixtures, factors);
  const auto mix = [&](const std::vector<Matrix>& parts) {
    Matrix sum(matrix_.rows(), rank, matrix_.precision());
    std::int64_t first = 0;
    for (const Matrix& part : parts) {
      AddProduct(pool_, sum, part, mixtures.Rows(first, first + part.cols()));
      first += part.cols();
    }
    return sum;
  };
  return {Cast(mix(images_), Precision::kDouble), mix(blocks_)};
}

}  // namespace sumcor
