// Eigen's Cholesky factorisations do not reveal the rank, and its eigensolver takes several times
// as long.
#include "core/linalg/pivoted_cholesky.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "core/linalg/large_product.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

constexpr std::int64_t kPivotBlock = 96;

// Columns are taken in `order`, the least explained first. In that order, gram = upperᵀ upper, over
// the first `rank` rows of `upper`.
struct Pivoted {
  Matrix upper;
  std::vector<std::int64_t> order;
  std::int64_t rank = 0;
};

// Exchanges rows and columns a < b of a symmetric matrix, of which the upper triangle is kept.
void SwapSymmetric(const MatrixView& upper, std::int64_t a, std::int64_t b) {
  for (std::int64_t r = 0; r < a; ++r) std::swap(upper.at(r, a), upper.at(r, b));
  std::swap(upper.at(a, a), upper.at(b, b));
  for (std::int64_t between = a + 1; between < b; ++between)
    std::swap(upper.at(a, between), upper.at(between, b));
  for (std::int64_t c = b + 1; c < upper.cols(); ++c) std::swap(upper.at(a, c), upper.at(b, c));
}

Pivoted Factor(ThreadPool& pool, Matrix gram, double shift, bool own_units) {
  constexpr double kGoodPivot = 0.5;  // Of the best. It spares most exchanges.

  const std::int64_t size = gram.rows();
  Pivoted factor{std::move(gram), std::vector<std::int64_t>(size)};
  const MatrixView upper = factor.upper;
  std::iota(factor.order.begin(), factor.order.end(), 0);
  // Each column's share that is still unexplained. Rounding leaves some, the more the more columns.
  std::vector<double> remainders(size);
  const double noise = std::max(1e-12, 5e-14 * static_cast<double>(size));
  std::vector<double> inverse_squares(size);
  double longest = 0;
  for (std::int64_t j = 0; j < size; ++j) longest = std::max(longest, upper.at(j, j) += shift);
  for (std::int64_t j = 0; j < size; ++j) {
    const double square = own_units ? upper.at(j, j) : longest;
    inverse_squares[j] = square > 0 ? 1 / square : 0;
    remainders[j] = upper.at(j, j) * inverse_squares[j];
  }

  std::array<double, kPivotBlock> column{};
  for (std::int64_t &k = factor.rank, first = 0; k < size; ++k) {
    if (k == first + kPivotBlock) {
      const Strided block = Strided(upper).Part(std::exchange(first, k), k, kPivotBlock, size - k);
      MultiplyAdd(pool, Strided(upper).Part(k, k, size - k, size - k), -1, block.T(), block,
                  Triangle::kUpper);
    }
    const std::int64_t best =
        std::max_element(remainders.begin() + k, remainders.end()) - remainders.begin();
    if (!(remainders[best] > noise)) break;
    if (remainders[k] < std::max(noise, kGoodPivot * remainders[best])) {
      SwapSymmetric(upper, k, best);
      std::swap(factor.order[k], factor.order[best]);
      std::swap(remainders[k], remainders[best]);
      std::swap(inverse_squares[k], inverse_squares[best]);
    }
    const MatrixView row = upper.Rows(k, k + 1);
    for (std::int64_t t = first; t < k; ++t) column[t - first] = upper.at(t, k);
    SubtractRows(row, upper.Rows(first, k), column.data());
    std::fill_n(row.row<double>(0), k, 0);
    Combine(row, {{1 / std::sqrt(row.at(0, k)), row}});
    const double* found = row.row<double>(0);
    for (std::int64_t j = k; j < size; ++j)
      remainders[j] -= found[j] * found[j] * inverse_squares[j];
  }
  return factor;
}

// From the pivots' order to the matrix's own.
void RestoreColumns(const MatrixView& rows, const std::vector<std::int64_t>& order) {
  std::vector<double> copy(order.size());
  for (std::int64_t r = 0; r < rows.rows(); ++r) {
    double* row = rows.row<double>(r);
    std::copy_n(row, copy.size(), copy.begin());
    for (std::size_t c = 0; c < copy.size(); ++c) row[order[c]] = copy[c];
  }
}

}  // namespace

Matrix SquareRoot(ThreadPool& pool, Matrix gram) {
  auto [upper, order, rank] = Factor(pool, std::move(gram), 0, true);
  RestoreColumns(upper.Rows(0, rank), order);
  return rank == upper.rows() ? std::move(upper) : Clone(upper.Rows(0, rank));
}

Matrix InverseRoot(ThreadPool& pool, const MatrixView& gram, double shift, bool own_units) {
  const auto [upper, order, rank] = Factor(pool, Clone(gram), shift, own_units);
  const std::int64_t size = gram.rows();
  // Row k is the combination of columns that gives the k-th direction. Beyond the rank, it is one
  // that gives zero.
  Matrix combinations = Matrix::Like(gram);
  std::array<double, kPivotBlock> column{};
  for (std::int64_t first = 0; first < size; first += kPivotBlock) {
    const std::int64_t count = std::min(kPivotBlock, size - first);
    const std::int64_t known = std::min(first, rank);
    MultiplyAdd(pool, Strided(combinations).Part(first, 0, count, known), -1,
                Strided(upper).Part(0, first, known, count).T(),
                Strided(combinations).Part(0, 0, known, known));
    for (std::int64_t k = first; k < first + count; ++k) {
      const MatrixView row = combinations.Rows(k, k + 1);
      row.at(0, k) = 1;
      for (std::int64_t t = known; t < std::min(k, rank); ++t) column[t - known] = upper.at(t, k);
      SubtractRows(row, combinations.Rows(known, std::min(k, rank)), column.data());
      if (k < rank) Combine(row, {{1 / upper.at(k, k), row}});
    }
  }
  RestoreColumns(combinations, order);
  if (rank == size) return combinations;

  // Null directions get no weight, so repeated columns share theirs equally.
  Matrix root = Clone(combinations.Rows(0, rank));
  const MatrixView null = combinations.Rows(rank, size);
  const Matrix whitening = InverseRoot(pool, LargeGram(pool, Strided(null).T()), 0, true);
  const Matrix basis(whitening.rows(), size);
  MultiplyAdd(pool, basis, 1, whitening, null);
  const Matrix overlap(rank, basis.rows());
  MultiplyAdd(pool, overlap, 1, root, Strided(basis).T());
  MultiplyAdd(pool, root, -1, overlap, basis);
  return root;
}

}  // namespace sumcor
