#include "coordinator/statistics/permutation/shuffled_views.h"

#include <algorithm>
#include <numeric>

#include "core/linalg/dense_kernels.h"
#include "core/linalg/large_product.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

Matrix ProductOf(const MatrixView& factor, bool transposed, const MatrixView& thin) {
  constexpr std::int64_t kWorthPacking = 48;
  Matrix out(transposed ? factor.cols() : factor.rows(), thin.cols());
  if (std::min(factor.cols(), thin.cols()) < kWorthPacking) {
    Gemm(out, factor, thin, {.transpose_a = transposed});
  } else {
    ThreadPool alone(1);
    MultiplyAdd(alone, out, 1, transposed ? Strided(factor).T() : Strided(factor), thin);
  }
  return out;
}

// Calls move(from, to, sign) with places among the elements of a matrix like `shape`.
template <typename Move>
void ForMoves(const std::vector<std::int32_t>& draws, const MatrixView& shape, Move move) {
  const std::int64_t stride = shape.stride();
  const std::int32_t* draw = draws.data();
  for (std::int64_t r = 0; r < shape.rows(); ++r) {
    for (std::int64_t c = 0; c < shape.cols(); ++c, ++draw) {
      const std::int32_t flipped = *draw >> 31;
      move(r * stride + c, (*draw ^ flipped) * stride + c, static_cast<double>(flipped | 1));
    }
  }
}

}  // namespace

ShuffledViews::ShuffledViews(const std::vector<TestedView>& views, const Pairing& pairing,
                             const std::vector<double>& row_factors, std::uint64_t seed,
                             std::int64_t first, std::int64_t count)
    : views_(views),
      pairing_(pairing),
      row_factors_(row_factors),
      count_(count),
      draws_(views.size()) {
  for (std::size_t i = 0; i < views.size(); ++i) {
    const std::int64_t rows = std::ssize(views[i].places);
    draws_[i].resize(rows * count);
    for (std::int64_t c = 0; c < count; ++c) {
      Random random(seed, (first + c) * views.size() + i);
      std::vector<std::int32_t> places = views[i].shuffler.Draw(random);
      if (first + c == 0) std::iota(places.begin(), places.end(), 0);
      for (std::int64_t r = 0; r < rows; ++r) draws_[i][r * count + c] = places[r];
    }
  }
}

Matrix ShuffledViews::Scores(int view, const MatrixView& factor, const MatrixView& weights) const {
  const Matrix straight = ProductOf(factor, false, weights);
  Matrix moved = Matrix::Like(straight);
  ForMoves(draws_[view], moved, [&](std::int64_t from, std::int64_t to, double sign) {
    moved.row<double>(0)[to] = sign * straight.row<double>(0)[from];
  });
  views_[view].shuffler.OutOfBasis(moved);
  if (moved.rows() == pairing_.samples) return moved;
  return PlaceRows(moved, views_[view].places, pairing_.samples);
}

Matrix ShuffledViews::Weights(int view, const MatrixView& factor,
                              const std::vector<Matrix>& scores) const {
  std::vector<Term> partners;
  for (int other = 0; other < pairing_.size(); ++other) {
    if (pairing_.Link(view, other) > 0)
      partners.push_back({pairing_.Link(view, other), scores[other]});
  }
  Matrix moved(pairing_.samples, count_);
  Combine(moved, partners);
  if (!row_factors_.empty()) ScaleRows(moved, row_factors_);
  if (factor.rows() < pairing_.samples) moved = PickRows(moved, views_[view].places);
  views_[view].shuffler.IntoBasis(moved);
  const Matrix straight = Matrix::Like(moved);
  ForMoves(draws_[view], moved, [&](std::int64_t from, std::int64_t to, double sign) {
    straight.row<double>(0)[from] = sign * moved.row<double>(0)[to];
  });
  return ProductOf(factor, true, straight);
}

}  // namespace sumcor
