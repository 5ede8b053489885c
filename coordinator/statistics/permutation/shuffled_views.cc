#include "coordinator/statistics/permutation/shuffled_views.h"

#include <algorithm>
#include <cmath>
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
                             const std::vector<double>& row_factors,
                             const std::vector<Shuffle>& kinds, std::uint64_t seed,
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
      std::vector<std::int32_t> places(rows);
      std::iota(places.begin(), places.end(), 0);
      const Shuffle kind = first + c == 0 ? Shuffle::kNone : kinds[i];
      if (kind == Shuffle::kPlaces) places = views[i].shuffler.Draw(random);
      for (std::int64_t r = 0; kind == Shuffle::kSigns && r < rows; ++r)
        places[r] = random.Below(2) == 1 ? ~places[r] : places[r];
      for (std::int64_t r = 0; r < rows; ++r) draws_[i][r * count + c] = places[r];
    }
  }
}

std::vector<double> ShuffledViews::Coincidences(const std::vector<Matrix>& factors) const {
  std::vector<Matrix> sizes(factors.size());
  std::vector<Matrix> used(factors.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const std::vector<double> squares = RowSquares(factors[i]);
    const double total = std::reduce(squares.begin(), squares.end());
    const auto rows =
        static_cast<double>(std::ranges::count_if(squares, [](double x) { return x > 0; }));
    sizes[i] = Matrix(std::ssize(squares), count_);
    used[i] = Matrix::Like(sizes[i]);
    ForMoves(draws_[i], sizes[i],
             [&, stride = sizes[i].stride()](std::int64_t from, std::int64_t to, double /*sign*/) {
               const double square = squares[from / stride];
               sizes[i].row<double>(0)[to] = square > 0 ? square * rows / total : 0;
               used[i].row<double>(0)[to] = square > 0 ? 1 : 0;
             });
    for (Matrix* own : {&sizes[i], &used[i]})
      *own = PlaceRows(*own, views_[i].places, pairing_.samples);
  }
  const Matrix sums(2, count_);
  for (int a = 0; a < pairing_.size(); ++a) {
    for (int b = a + 1; b < pairing_.size(); ++b) {
      const Matrix pair(2, count_);
      AddColumnDots(sizes[a], sizes[b], pair.row<double>(0));
      AddColumnDots(used[a], used[b], pair.row<double>(1));
      Combine(sums, {{1, sums}, {std::pow(pairing_.Link(a, b), 2), pair}});
    }
  }
  std::vector<double> ratios(count_);
  for (std::int64_t c = 0; c < count_; ++c)
    ratios[c] = sums(0, c) > 0 ? sums(0, c) / sums(1, c) : 1;
  return ratios;
}

Matrix ShuffledViews::Scores(int view, const MatrixView& factor, const MatrixView& weights) const {
  return Moved(view, ProductOf(factor, false, weights));
}

Matrix ShuffledViews::Moved(int view, const MatrixView& straight) const {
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
  return ProductOf(factor, true, Partners(view, scores));
}

Matrix ShuffledViews::Partners(int view, const std::vector<Matrix>& scores) const {
  std::vector<Term> partners;
  for (int other = 0; other < pairing_.size(); ++other) {
    if (pairing_.Link(view, other) > 0)
      partners.push_back({pairing_.Link(view, other), scores[other]});
  }
  Matrix moved(pairing_.samples, count_);
  Combine(moved, partners);
  if (!row_factors_.empty()) ScaleRows(moved, row_factors_);
  if (std::ssize(views_[view].places) < pairing_.samples)
    moved = PickRows(moved, views_[view].places);
  views_[view].shuffler.IntoBasis(moved);
  Matrix straight = Matrix::Like(moved);
  ForMoves(draws_[view], moved, [&](std::int64_t from, std::int64_t to, double sign) {
    straight.row<double>(0)[from] = sign * moved.row<double>(0)[to];
  });
  return straight;
}

}  // namespace sumcor
