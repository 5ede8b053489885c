// What coordinate descent on sparse and on dense columns have in common. It is included once for
// each instruction set. A Column gives (row, value) pairs, and can prefetch the rows ahead.
#if defined(SUMCOR_CORE_DESCENT_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef SUMCOR_CORE_DESCENT_INL_H_
#undef SUMCOR_CORE_DESCENT_INL_H_
#else
#define SUMCOR_CORE_DESCENT_INL_H_
#endif

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/linalg/descent_kernels.h"
#include "core/linalg/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {

// The most vectors of one row that stay in registers.
inline constexpr int kMaxRowVectors = 14;

// Calls body(count, offset) for runs of `count` vectors that cover `width` lanes. A kFixed above
// zero promises that many vectors, which takes the dispatch out of the loop over columns.
template <typename T, int kFixed, typename Body>
HWY_INLINE void ForRuns(std::int64_t width, const Body& body) {
  if constexpr (kFixed > 0) {
    body(std::integral_constant<int, kFixed>(), 0);
  } else {
    for (std::int64_t k = 0; k < width; k += kMaxRowVectors * kLanes<T>) {
      WithCount<kMaxRowVectors>((width - k) / kLanes<T>,
                                [&](auto count) HWY_ATTR { body(count, k); });
    }
  }
}

template <typename T, typename Body>
HWY_INLINE void WithFixedWidth(std::int64_t width, const Body& body) {
  if (width == kLanes<T>) return body(std::integral_constant<int, 1>());
  if (width == 2 * kLanes<T>) return body(std::integral_constant<int, 2>());
  if (width == 4 * kLanes<T>) return body(std::integral_constant<int, 4>());
  if (std::is_same_v<T, float> && width == 5 * kLanes<T>)
    return body(std::integral_constant<int, 5>());
  body(std::integral_constant<int, 0>());
}

// out = columnᵀ · rows, or += with kAdd.
template <int kFixed, bool kAdd = false, typename Column, typename T = typename Column::Value>
HWY_INLINE void Gather(const Column& column, const T* rows, std::int64_t stride, std::int64_t width,
                       T* out) {
  ForRuns<T, kFixed>(width, [&](auto count, std::int64_t k) HWY_ATTR {
    constexpr int kVectors = count();
    // Long narrow sums wait on one another unless they are interleaved.
    constexpr int kChains =
        std::is_same_v<T, double> && kVectors <= 2 ? 4 : 1 + (kAdd && kVectors == 1);
    Vec<T> sums[kChains][kVectors];
    for (auto& chain : sums) std::fill_n(chain, kVectors, Fill(T{}));
    const auto add = [&](std::int64_t i, Vec<T>* chain) HWY_ATTR {
      column.template Prefetch<kVectors>(i, rows + k, stride);
      const T* row = rows + column.row(i) * stride + k;
      const Vec<T> value = Fill(column.value(i));
      for (int v = 0; v < kVectors; ++v) {
        chain[v] = hn::MulAdd(value, Get(row + v * kLanes<T>), chain[v]);
      }
    };
    std::int64_t i = 0;
    for (const std::int64_t size = kChains == 2 && column.size < 32 ? 0 : column.size;
         i + kChains <= size; i += kChains) {
      for (int c = 0; c < kChains; ++c) add(i + c, sums[c]);
    }
    for (; i < column.size; ++i) add(i, sums[0]);
    for (int v = 0; v < kVectors; ++v) {
      for (int c = 1; c < kChains; ++c) sums[0][v] = hn::Add(sums[0][v], sums[c][v]);
      T* to = out + k + v * kLanes<T>;
      Put(kAdd ? hn::Add(Get(to), sums[0][v]) : sums[0][v], to);
    }
  });
}

// rows += column · step.
template <int kFixed, bool kPrefetch, typename Column, typename T = typename Column::Value>
HWY_INLINE void Scatter(const Column& column, const T* step, std::int64_t stride,
                        std::int64_t width, T* rows) {
  ForRuns<T, kFixed>(width, [&](auto count, std::int64_t k) HWY_ATTR {
    constexpr int kVectors = count();
    Vec<T> steps[kVectors];
    for (int v = 0; v < kVectors; ++v) steps[v] = Get(step + k + v * kLanes<T>);
    const Column local = column;  // The stores below could alias the original.
    const std::int64_t row_step = stride;
    T* const base = rows + k;
    for (std::int64_t i = 0; i < local.size; ++i) {
      if (kPrefetch) local.template Prefetch<kVectors>(i, base, row_step);
      T* row = base + local.row(i) * row_step;
      const Vec<T> value = Fill(local.value(i));
      for (int v = 0; v < kVectors; ++v) {
        Put(hn::MulAdd(value, steps[v], Get(row + v * kLanes<T>)), row + v * kLanes<T>);
      }
    }
  });
}

template <typename T>
struct RowPenalty {
  explicit RowPenalty(const Strengths& penalty)
      : curvature(static_cast<T>(2 * penalty.ridge)),
        l1(static_cast<T>(penalty.l1)),
        l21(static_cast<T>(penalty.l21)),
        lowest(penalty.nonneg ? -std::numeric_limits<T>::infinity() : -l1),
        coupling(static_cast<T>(2 * penalty.smooth)),
        adjacency(penalty.adjacency),
        degrees(penalty.degrees) {}

  // Adds the gradient of row j's neighbours, and gives the curvature that they add.
  HWY_INLINE T AddNeighbours(std::int64_t j, const T* q, std::int64_t stride, std::int64_t width,
                             T* gradient) const {
    const SparseMatrix& edges = *adjacency;
    for (std::int64_t at = edges.row_starts[j]; at < edges.row_starts[j + 1]; ++at) {
      const Vec<T> weight = Fill(coupling * static_cast<T>(edges.values[at]));
      const T* other = q + edges.columns[at] * stride;
      for (std::int64_t k = 0; k < width; k += kLanes<T>)
        Put(hn::MulAdd(weight, Get(other + k), Get(gradient + k)), gradient + k);
    }
    return coupling * static_cast<T>(degrees[j]);
  }

  // The row that minimises ½ squared_norm ‖q‖² − <gradient, q> + penalty is the returned factor
  // times what this leaves in `gradient`.
  HWY_INLINE T Minimize(T squared_norm, std::int64_t width, T* gradient) const {
    const T factor = 1 / (squared_norm + curvature);
    if (lowest == 0 && l21 == 0) return factor;
    Vec<T> squares = Fill(T{});
    for (std::int64_t k = 0; k < width; k += kLanes<T>) {
      const Vec<T> z = Get(gradient + k);
      const Vec<T> kept = hn::Sub(z, hn::Min(hn::Max(z, Fill(lowest)), Fill(l1)));
      squares = hn::MulAdd(kept, kept, squares);
      Put(kept, gradient + k);
    }
    if (l21 == 0) return factor;
    const T norm = std::sqrt(Total<T>(squares));
    return norm > l21 ? factor * (1 - l21 / norm) : 0;
  }

  T curvature;
  T l1;
  T l21;
  T lowest;  // Gradients from here up to l1 give a zero.
  T coupling;
  const SparseMatrix* adjacency;
  const double* degrees;
};

// Given xᵀR in `work`, moves row j of `q` to its minimiser and leaves old − new in `work`.
// Returns whether it moved.
template <typename T>
HWY_INLINE bool UpdateRow(const RowPenalty<T>& penalty, T squared_norm, std::int64_t j, T* q,
                          std::int64_t stride, std::int64_t width, T* work) {
  T* const row = q + j * stride;
  for (std::int64_t k = 0; k < width; k += kLanes<T>) {
    Put(hn::MulAdd(Fill(squared_norm), Get(row + k), Get(work + k)), work + k);
  }
  if (penalty.adjacency != nullptr)
    squared_norm += penalty.AddNeighbours(j, q, stride, width, work);
  const Vec<T> factor = Fill(penalty.Minimize(squared_norm, width, work));
  Vec<T> largest = Fill(T{});
  for (std::int64_t k = 0; k < width; k += kLanes<T>) {
    const Vec<T> next = hn::Mul(factor, Get(work + k));
    const Vec<T> back = hn::Sub(Get(row + k), next);
    largest = hn::Max(largest, hn::Abs(back));
    Put(next, row + k);
    Put(back, work + k);
  }
  return !hn::AllTrue(Tag<T>(), hn::Eq(largest, Fill(T{})));
}

}  // namespace sumcor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // SUMCOR_CORE_DESCENT_INL_H_
