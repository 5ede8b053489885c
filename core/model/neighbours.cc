#include "core/model/neighbours.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/linalg/blocking.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

// Zero rows stay zero.
Matrix UnitRows(const MatrixView& a) {
  Matrix unit = Clone(a);
  std::vector<double> factors = RowSquares(a);
  for (double& factor : factors) factor = factor > 0 ? 1 / std::sqrt(factor) : 0;
  ScaleRows(unit, factors);
  return unit;
}

// For each query q, the `top` rows c with the least offsets[c] − 2 <q, c>, and that value.
template <typename T>
Matches LeastValues(ThreadPool& pool, const MatrixView& queries, const MatrixView& corpus,
                    const std::vector<double>& offsets, std::int64_t top,
                    const OnCount& on_count = nullptr) {
  constexpr std::int64_t kTile = 96;
  top = std::min(top, corpus.rows());
  Matches matches{top,
                  std::vector<std::int64_t>(queries.rows() * top),
                  std::vector<double>(queries.rows() * top),
                  {}};
  pool.For(top == 0 ? 0 : DivideUp(queries.rows(), kTile), on_count, [&](std::int64_t tile) {
    const std::int64_t first = tile * kTile;
    const Matrix columns = Transposed(queries.Rows(first, std::min(queries.rows(), first + kTile)));
    const std::int64_t count = columns.cols();
    const Matrix products(kTile, count, queries.precision());
    std::vector heaps(count, std::vector<std::pair<T, std::int64_t>>(top, {INFINITY, 0}));
    std::vector<T> worst(count, INFINITY);
    for (std::int64_t begin = 0; begin < corpus.rows(); begin += kTile) {
      const std::int64_t end = std::min(corpus.rows(), begin + kTile);
      Gemm(products.Rows(0, end - begin), corpus.Rows(begin, end), columns);
      for (std::int64_t c = begin; c < end; ++c) {
        const T* const row = products.row<T>(c - begin);
        const auto offset = static_cast<T>(offsets[c]);
        for (std::int64_t q = 0; q < count; ++q) {
          if (!(offset - 2 * row[q] < worst[q])) continue;
          std::pop_heap(heaps[q].begin(), heaps[q].end());
          heaps[q].back() = {offset - 2 * row[q], c};
          std::push_heap(heaps[q].begin(), heaps[q].end());
          worst[q] = heaps[q].front().first;
        }
      }
    }
    for (std::int64_t q = 0, at = first * top; q < count; ++q) {
      std::sort_heap(heaps[q].begin(), heaps[q].end());
      for (const auto& [value, row] : heaps[q]) {
        matches.distances[at] = value;
        matches.rows[at++] = row;
      }
    }
  });
  return matches;
}

}  // namespace

absl::StatusOr<Distance> ParseDistance(std::string_view name) {
  if (name == "cosine") return Distance::kCosine;
  if (name == "euclidean") return Distance::kEuclidean;
  if (name == "csls") return Distance::kCsls;
  return BadInput("‹--distance› is {}, but must be cosine, euclidean or csls", Quote(name));
}

std::vector<double> Hubness(ThreadPool& pool, const MatrixView& rows, const MatrixView& others) {
  constexpr std::int64_t kNeighbours = 10;
  const Matches nearest = LeastValues<float>(pool, Cast(UnitRows(rows), Precision::kFloat),
                                             Cast(UnitRows(others), Precision::kFloat),
                                             std::vector<double>(others.rows()), kNeighbours);
  std::vector<double> means(rows.rows());
  for (std::size_t at = 0; at < nearest.distances.size(); ++at)
    means[at / nearest.top] -= nearest.distances[at] / static_cast<double>(2 * nearest.top);
  return means;
}

Matches FindNearest(ThreadPool& pool, const MatrixView& queries, const MatrixView& corpus,
                    const SearchOptions& options, const OnCount& on_count) {
  const bool euclidean = options.distance == Distance::kEuclidean;
  const bool csls = options.distance == Distance::kCsls;
  const auto offsets = [&](const MatrixView& rows, const MatrixView& others) {
    return euclidean ? RowSquares(rows)
           : csls    ? Hubness(pool, rows, others)
                     : std::vector<double>(rows.rows(), 1);
  };
  Matches matches = euclidean
                        ? LeastValues<double>(pool, queries, corpus, offsets(corpus, queries),
                                              options.top, on_count)
                        : LeastValues<double>(pool, UnitRows(queries), UnitRows(corpus),
                                              offsets(corpus, queries), options.top, on_count);
  const std::vector<double> own = offsets(queries, corpus);
  for (std::size_t at = 0; at < matches.distances.size(); ++at) {
    const double value = matches.distances[at] + own[at / matches.top];
    matches.distances[at] = csls        ? value
                            : euclidean ? std::sqrt(std::max(value, 0.0))
                                        : std::max(value / 2, 0.0);
  }
  return matches;
}

}  // namespace sumcor
