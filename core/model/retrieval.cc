#include "core/model/retrieval.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "core/linalg/matrix_ops.h"
#include "core/model/neighbours.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/model/retrieval.cc"
#include <hwy/foreach_target.h>
#include "core/linalg/simd-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {

// For each column q, counts the rows c whose distance is below low[q], and not above high[q].
void CountKernel(const MatrixView& products, const double* squares, const double* row_factors,
                 const double* factors, const double* low, const double* high, double* below,
                 double* within) {
  const std::int64_t stride = products.stride();
  const double* const first = products.row<double>(0);
  for (std::int64_t q = 0; q < stride; q += kLanes<double>) {
    const Vec<double> factor = hn::Mul(Fill(2.0), Get(factors + q));
    const Vec<double> lowest = Get(low + q);
    const Vec<double> highest = Get(high + q);
    Vec<double> fewer = Fill(0.0);
    Vec<double> more = Fill(0.0);
    for (std::int64_t c = 0; c < products.rows(); ++c) {
      const Vec<double> distance = hn::NegMulAdd(hn::Mul(factor, Fill(row_factors[c])),
                                                 Get(first + c * stride + q), Fill(squares[c]));
      fewer = hn::Add(fewer, hn::IfThenElseZero(hn::Lt(distance, lowest), Fill(1.0)));
      more = hn::Add(more, hn::IfThenElseZero(hn::Le(distance, highest), Fill(1.0)));
    }
    Put(fewer, below + q);
    Put(more, within + q);
  }
}

}  // namespace sumcor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sumcor {
namespace {

constexpr std::int64_t kTileRows = 96;

double RowDot(const MatrixView& a, const MatrixView& b, std::int64_t row) {
  return Dot(a.Rows(row, row + 1), b.Rows(row, row + 1));
}

// One view under one distance. Leaving out the query's own norm, which all candidates share, the
// distance from query q to candidate c is squares[c] − 2 factors[q] factors[c] <q, c>.
struct Side {
  std::vector<double> squares;
  std::vector<double> factors;
  // For this view's rows as queries: distances from `low` to `high` tie with the true match.
  std::vector<double> low;
  std::vector<double> high;
  std::vector<double> closer;
  std::vector<double> not_further;

  Side(const MatrixView& rows, bool cosine) : closer(rows.rows()), not_further(rows.rows()) {
    for (const double squared : RowSquares(rows)) {
      const bool scaled = cosine && squared > 0;
      squares.push_back(scaled ? 1 : squared);
      factors.push_back(scaled ? 1 / std::sqrt(squared) : 1);
    }
  }

  void AimAt(const Side& corpus, const std::vector<double>& matches) {
    for (std::size_t r = 0; r < matches.size(); ++r) {
      const double own = corpus.squares[r] - 2 * factors[r] * corpus.factors[r] * matches[r];
      const double slack =
          1e-10 * std::abs(own) + 1e-13 * (std::abs(squares[r]) + std::abs(corpus.squares[r]));
      low.push_back(own - slack);
      high.push_back(own + slack);
    }
    // The kernel reads whole vectors.
    for (std::vector<double>* values : {&factors, &low, &high})
      values->resize(matches.size() + kVectorBytes);
  }

  // `products` has a row for each candidate from `candidate` on, and a column for each query from
  // `query` on.
  void Tally(const Side& corpus, const MatrixView& products, std::int64_t candidate,
             std::int64_t query, std::mutex& mutex) {
    std::array<double, kTileRows> below{};
    std::array<double, kTileRows> within{};
    const std::int64_t width = products.cols();
    SUMCOR_DISPATCH(CountKernel)
    (products, &corpus.squares[candidate], &corpus.factors[candidate], &factors[query], &low[query],
     &high[query], below.data(), within.data());
    const std::lock_guard lock(mutex);
    for (std::int64_t q = 0; q < width; ++q) {
      closer[query + q] += below[q];
      not_further[query + q] += within[q];
    }
  }

  Retrieval Result() const {
    const auto rows = static_cast<double>(closer.size());
    Retrieval result;
    for (std::size_t r = 0; r < closer.size(); ++r) {
      const double tied = std::max(1.0, not_further[r] - closer[r]);
      result.aroc += 1 - (closer[r] + (tied - 1) / 2) / (rows - 1);
      result.nearest_neighbour += closer[r] == 0 ? 1 / tied : 0;
    }
    return {100 * result.aroc / rows, 100 * result.nearest_neighbour / rows};
  }
};

}  // namespace

std::array<PairRetrieval, 2> MeasureRetrieval(ThreadPool& pool, const MatrixView& a,
                                              const MatrixView& b, const OnCount& on_count) {
  std::vector<double> matches(a.rows());
  for (std::int64_t r = 0; r < a.rows(); ++r) matches[r] = RowDot(a, b, r);
  std::array of_a = {Side(a, false), Side(a, true), Side(a, true)};
  std::array of_b = {Side(b, false), Side(b, true), Side(b, true)};
  of_a[2].squares = Hubness(pool, a, b);
  of_b[2].squares = Hubness(pool, b, a);
  for (int d = 0; d < 3; ++d) {
    of_a[d].AimAt(of_b[d], matches);
    of_b[d].AimAt(of_a[d], matches);
  }
  std::mutex mutex;
  const auto tile = [](const MatrixView& rows, std::int64_t first) {
    return rows.Rows(first, std::min(rows.rows(), first + kTileRows));
  };
  pool.For((a.rows() + kTileRows - 1) / kTileRows, on_count, [&](std::int64_t index) {
    const std::int64_t first_a = index * kTileRows;
    const Matrix columns = Transposed(tile(a, first_a));
    const Matrix buffer(kTileRows, columns.cols());
    for (std::int64_t first_b = 0; first_b < b.rows(); first_b += kTileRows) {
      const MatrixView products = buffer.Rows(0, tile(b, first_b).rows());
      Gemm(products, tile(b, first_b), columns);
      const Matrix reversed = Transposed(products);
      for (int d = 0; d < 3; ++d) {
        of_a[d].Tally(of_b[d], products, first_b, first_a, mutex);
        of_b[d].Tally(of_a[d], reversed, first_a, first_b, mutex);
      }
    }
  });
  return {{{of_a[0].Result(), of_a[1].Result(), of_a[2].Result()},
           {of_b[0].Result(), of_b[1].Result(), of_b[2].Result()}}};
}

}  // namespace sumcor
#endif
