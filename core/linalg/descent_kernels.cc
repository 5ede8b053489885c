#include "core/linalg/descent_kernels.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>
#include <vector>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/linalg/descent_kernels.cc"
#include <hwy/foreach_target.h>
#include "core/linalg/simd-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {
namespace {

// The most vectors of one row that stay in registers.
constexpr int kMaxVectors = 14;

// Calls body(count, offset) for runs of `count` vectors that cover `width` lanes. A kFixed above
// zero promises that many vectors, which takes the dispatch out of the loop over columns.
template <typename T, int kFixed, typename Body>
HWY_INLINE void ForRuns(std::int64_t width, const Body& body) {
  if constexpr (kFixed > 0) {
    body(std::integral_constant<int, kFixed>(), 0);
  } else {
    for (std::int64_t k = 0; k < width; k += kMaxVectors * kLanes<T>) {
      WithCount<kMaxVectors>((width - k) / kLanes<T>, [&](auto count) HWY_ATTR { body(count, k); });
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

// The two kinds of column, as (row, value) pairs.
struct SparseColumn {
  using Value = float;
  SparseColumn(const SparseColumns& x, std::int64_t j)
      : entries(x.entries + x.starts[j]),
        size(x.starts[j + 1] - x.starts[j]),
        prefetch(x.prefetch) {
    // The CPU's own prefetcher loses this stream among the scattered rows.
    FetchAhead(entries);
    FetchAhead(entries + 8);
  }
  std::int64_t row(std::int64_t i) const { return entries[i].row; }
  float value(std::int64_t i) const { return entries[i].value; }
  // Columns lie end to end, so this looks into the next ones too.
  template <int kVectors>
  void Prefetch(std::int64_t i, const float* rows, std::int64_t stride) const {
    constexpr int kAhead = kVectors <= 4 ? kEntryPadding / kVectors : 6;

    if (kVectors > 1 && !prefetch) return;
    for (int k = 0; k < kVectors * kLanes<float>; k += 16) {
      __builtin_prefetch(rows + row(i + kAhead) * stride + k);
    }
  }
  const SparseEntry* entries;
  std::int64_t size;
  bool prefetch;
};

struct DenseColumn {
  using Value = double;
  static std::int64_t row(std::int64_t i) { return i; }
  double value(std::int64_t i) const { return values[i]; }
  template <int kVectors>
  void Prefetch(std::int64_t /*i*/, const double* /*rows*/, std::int64_t /*stride*/) const {}
  const double* values;
  std::int64_t size;
};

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

// A panel's rows of Q lie a whole stride apart, which the CPU's own prefetcher does not follow.
HWY_INLINE void PrefetchWeights(const float* q, std::int64_t j, const Panel& panel,
                                std::int64_t stride, std::int64_t width) {
  for (std::int64_t k = 0; k < width; k += 16)
    __builtin_prefetch(q + std::min(j + 32, panel.last - 1) * stride + k);
}

HWY_INLINE void AddLowRankGradient(const LowRankTotals& part, std::int64_t j, std::int64_t width,
                                   float* gradient) {
  const float* loads = part.loads.row<float>(j);
  const float* sums = part.sums.row<float>(0);
  const float* steps = part.steps.row<float>(0);
  for (std::int64_t k = 0; k < width; k += kLanes<float>) {
    Vec<float> sum = Get(gradient + k);
    for (std::int64_t t = 0, at = k; t < part.loads.cols(); ++t, at += width) {
      const Vec<float> load = Fill(t < part.subtracted ? -loads[t] : loads[t]);
      sum = hn::MulAdd(load, hn::Add(Get(sums + at), Get(steps + at)), sum);
    }
    Put(sum, gradient + k);
  }
}

HWY_INLINE void AddLowRankStep(const LowRankTotals& part, std::int64_t j, std::int64_t width,
                               const float* back) {
  const float* loads = part.loads.row<float>(j);
  float* steps = part.steps.row<float>(0);
  for (std::int64_t t = 0; t < part.loads.cols(); ++t, steps += width) {
    for (std::int64_t k = 0; k < width; k += kLanes<float>)
      Put(hn::MulAdd(Fill(loads[t]), Get(back + k), Get(steps + k)), steps + k);
  }
}

template <int kFixed>
void DescendSparseAs(const SparseColumns x, const Panel panel, const RowPenalty<float> penalty,
                     const MatrixView& weights, const MatrixView& residual,
                     const DescentTotals& totals) {
  constexpr std::int64_t kStep = kLanes<float>;
  const std::int64_t width = kFixed > 0 ? kFixed * kStep : panel.last_lane - panel.first_lane;
  const std::int64_t stride = weights.stride();
  const Vec<float> samples = Fill(static_cast<float>(residual.rows()));
  float* const rows = residual.row<float>(0);
  float* const q = weights.row<float>(0) + panel.first_lane;
  const float* const sums = totals.residual_sums;
  // Only the flexible width has it, which keeps it out of the common loops.
  const LowRankTotals* const low_rank = kFixed == 0 ? totals.low_rank : nullptr;
  // Private totals can stay in registers.
  float fixed[3 * std::max(kFixed, 1) * kStep] = {};
  std::vector<float> flexible(kFixed > 0 ? 0 : 3 * width);
  float* const work = kFixed > 0 ? fixed : flexible.data();
  float* const mean_steps = work + width;
  float* const squared_steps = mean_steps + width;

  for (std::int64_t j = panel.first; j < panel.last; ++j) {
    const SparseColumn column(x, j);
    FetchAhead(x.starts + j);
    FetchAhead(x.squared_norms + j);
    FetchAhead(x.means + j);
    const Vec<float> mean = Fill(x.means[j]);
    const auto squared_norm = static_cast<float>(x.squared_norms[j]);
    PrefetchWeights(q, j, panel, stride, width);
    Gather<kFixed>(column, rows, width, width, work);
    for (std::int64_t k = 0; k < width; k += kStep) {
      const Vec<float> sum = hn::NegMulAdd(samples, Get(mean_steps + k), Get(sums + k));
      Put(hn::NegMulAdd(mean, sum, Get(work + k)), work + k);
    }
    if (low_rank != nullptr) AddLowRankGradient(*low_rank, j, width, work);
    if (!UpdateRow(penalty, squared_norm, j, q, stride, width, work)) continue;
    if (low_rank != nullptr) AddLowRankStep(*low_rank, j, width, work);
    for (std::int64_t k = 0; k < width; k += kStep) {
      const Vec<float> back = Get(work + k);
      Put(hn::NegMulAdd(mean, back, Get(mean_steps + k)), mean_steps + k);
      Put(hn::MulAdd(hn::Mul(Fill(squared_norm), back), back, Get(squared_steps + k)),
          squared_steps + k);
    }
    Scatter<kFixed, false>(column, work, width, width, rows);
  }
  for (std::int64_t k = 0; k < width; ++k) {
    totals.mean_steps[k] += mean_steps[k];
    totals.squared_steps[k] += squared_steps[k];
  }
}

template <int kFixed>
double DescendDenseAs(const DenseColumns& x, std::span<const std::int32_t> order,
                      const RowPenalty<double> penalty, const MatrixView& weights,
                      const MatrixView& residual) {
  const std::int64_t width = kFixed > 0 ? kFixed * kLanes<double> : residual.stride();
  std::vector<double> work(width);
  double squared_steps = 0;
  for (const std::int32_t j : order) {
    const DenseColumn column{x.columns.row<double>(j), residual.rows()};
    if (x.covariance) {
      std::copy_n(residual.row<double>(j), width, work.data());
    } else {
      Gather<kFixed>(column, residual.row<double>(0), width, width, work.data());
    }
    if (!UpdateRow(penalty, x.squared_norms[j], j, weights.row<double>(0), width, width,
                   work.data()))
      continue;
    for (const double back : work) squared_steps += x.squared_norms[j] * back * back;
    Scatter<kFixed, false>(column, work.data(), width, width, residual.row<double>(0));
  }
  return squared_steps;
}

template <typename T>
void ShrinkAs(const RowPenalty<T> penalty, const MatrixView& weights) {
  for (std::int64_t j = 0; j < weights.rows(); ++j) {
    T* row = weights.row<T>(j);
    const Vec<T> factor = Fill(penalty.Minimize(1, weights.stride(), row));
    for (std::int64_t k = 0; k < weights.stride(); k += kLanes<T>) {
      Put(hn::Mul(factor, Get(row + k)), row + k);
    }
  }
}

template <typename T>
double SparseNormsAs(double l1, double l21, const MatrixView& weights) {
  double sum = 0;
  for (std::int64_t j = 0; j < weights.rows(); ++j) {
    Vec<T> absolute = Fill(T{});
    Vec<T> squares = Fill(T{});
    for (std::int64_t k = 0; k < weights.stride(); k += kLanes<T>) {
      const Vec<T> q = Get(weights.row<T>(j) + k);
      absolute = hn::Add(absolute, hn::Abs(q));
      squares = hn::MulAdd(q, q, squares);
    }
    sum += l1 * Total<T>(absolute) + l21 * std::sqrt(Total<T>(squares));
  }
  return sum;
}

}  // namespace

double SparseNormsKernel(double l1, double l21, const MatrixView& weights) {
  return weights.precision() == Precision::kFloat ? SparseNormsAs<float>(l1, l21, weights)
                                                  : SparseNormsAs<double>(l1, l21, weights);
}

void DescendSparseKernel(const SparseColumns& x, const Panel& panel, const Strengths& penalty,
                         const MatrixView& weights, const MatrixView& residual,
                         const DescentTotals& totals) {
  const std::int64_t width = totals.low_rank != nullptr ? 0 : panel.last_lane - panel.first_lane;
  WithFixedWidth<float>(width, [&](auto fixed) HWY_ATTR {
    DescendSparseAs<fixed()>(x, panel, RowPenalty<float>(penalty), weights, residual, totals);
  });
}

void ScatterKernel(const SparseColumns& x, const Panel& panel, const MatrixView& weights,
                   const MatrixView& out) {
  const std::int64_t width = panel.last_lane - panel.first_lane;
  const std::int64_t stride = weights.stride();
  const float* const q = weights.row<float>(0) + panel.first_lane;
  float* const rows = out.row<float>(0);
  WithFixedWidth<float>(width, [&](auto fixed) HWY_ATTR {
    for (std::int64_t j = panel.first; j < panel.last; ++j) {
      const float* row = q + j * stride;
      PrefetchWeights(q, j, panel, stride, width);
      bool zero = true;
      for (std::int64_t k = 0; zero && k < width; k += kLanes<float>)
        zero = hn::AllTrue(Tag<float>(), hn::Eq(Get(row + k), Fill(0.0F)));
      if (zero) continue;
      Scatter<fixed(), true>(SparseColumn(x, j), row, width, width, rows);
    }
  });
}

void GatherKernel(const SparseColumns& x, const Panel& panel, const MatrixView& residual,
                  const MatrixView& out) {
  const std::int64_t width = panel.last_lane - panel.first_lane;
  const std::int64_t stride = out.stride();
  const float* const rows = residual.row<float>(0) + panel.first_lane;
  float* const to = out.row<float>(0) + panel.first_lane;
  WithFixedWidth<float>(width, [&](auto fixed) HWY_ATTR {
    for (std::int64_t j = panel.first; j < panel.last; ++j) {
      FetchAhead(to + j * stride);
      FetchAhead(x.starts + j);
      Gather<fixed(), true>(SparseColumn(x, j), rows, stride, width, to + j * stride);
    }
  });
}

double DescendDenseKernel(const DenseColumns& x, std::span<const std::int32_t> order,
                          const Strengths& penalty, const MatrixView& weights,
                          const MatrixView& residual) {
  double squared_steps = 0;
  WithFixedWidth<double>(residual.stride(), [&](auto fixed) HWY_ATTR {
    squared_steps =
        DescendDenseAs<fixed()>(x, order, RowPenalty<double>(penalty), weights, residual);
  });
  return squared_steps;
}

double DescendComponentKernel(const DenseColumns& x, std::span<const std::int32_t> order,
                              const Strengths& terms, const MatrixView& weights,
                              const MatrixView& residual) {
  constexpr std::int64_t kStep = kLanes<double>;
  const RowPenalty<double> penalty(terms);
  const std::int64_t size = residual.stride();
  double* const r = residual.row<double>(0);
  double* const q = weights.row<double>(0);
  double squared_steps = 0;
  for (const std::int32_t j : order) {
    const double* const column = x.columns.row<double>(j);
    const double norm = x.squared_norms[j];
    const double factor = 1 / (norm + penalty.curvature);
    const double gradient =
        Total<double>(SumVectors<double, true>(column, r, size, kStep)) + norm * q[j];
    const double next = factor * (gradient - std::clamp(gradient, penalty.lowest, penalty.l1));
    const double back = std::exchange(q[j], next) - next;
    if (back == 0) continue;
    squared_steps += norm * back * back;
    for (std::int64_t i = 0; i < size; i += kStep)
      Put(hn::MulAdd(Fill(back), Get(column + i), Get(r + i)), r + i);
  }
  return squared_steps;
}

void ShrinkKernel(const Strengths& penalty, const MatrixView& weights) {
  if (weights.precision() == Precision::kFloat) {
    ShrinkAs(RowPenalty<float>(penalty), weights);
  } else {
    ShrinkAs(RowPenalty<double>(penalty), weights);
  }
}

}  // namespace sumcor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sumcor {
namespace {

[[maybe_unused]] bool FitsPanel(const Panel& panel, const MatrixView& by_column) {
  return by_column.precision() == Precision::kFloat && panel.last <= by_column.rows() &&
         panel.last_lane <= by_column.stride();
}
[[maybe_unused]] bool IsPanelWide(const Panel& panel, const MatrixView& rows) {
  return rows.precision() == Precision::kFloat &&
         rows.stride() == panel.last_lane - panel.first_lane;
}
[[maybe_unused]] bool AreDouble(const DenseColumns& x, const MatrixView& weights,
                                const MatrixView& residual) {
  return x.columns.precision() == Precision::kDouble && weights.precision() == Precision::kDouble &&
         residual.precision() == Precision::kDouble;
}

}  // namespace

void DescendSparse(const SparseColumns& x, const Panel& panel, const Strengths& penalty,
                   const MatrixView& weights, const MatrixView& residual,
                   const DescentTotals& totals) {
  assert(FitsPanel(panel, weights) && IsPanelWide(panel, residual));
  SUMCOR_DISPATCH(DescendSparseKernel)(x, panel, penalty, weights, residual, totals);
}
void ScatterColumns(const SparseColumns& x, const Panel& panel, const MatrixView& weights,
                    const MatrixView& out) {
  assert(FitsPanel(panel, weights) && IsPanelWide(panel, out));
  SUMCOR_DISPATCH(ScatterKernel)(x, panel, weights, out);
}
void GatherColumns(const SparseColumns& x, const Panel& panel, const MatrixView& residual,
                   const MatrixView& out) {
  assert(FitsPanel(panel, out) && residual.precision() == Precision::kFloat &&
         residual.stride() == out.stride());
  SUMCOR_DISPATCH(GatherKernel)(x, panel, residual, out);
}
double DescendDense(const DenseColumns& x, std::span<const std::int32_t> order,
                    const Strengths& penalty, const MatrixView& weights,
                    const MatrixView& residual) {
  assert(AreDouble(x, weights, residual) && weights.cols() == residual.cols() &&
         x.columns.cols() == residual.rows());
  return SUMCOR_DISPATCH(DescendDenseKernel)(x, order, penalty, weights, residual);
}
double DescendComponent(const DenseColumns& x, std::span<const std::int32_t> order,
                        const Strengths& penalty, const MatrixView& weights,
                        const MatrixView& residual) {
  assert(AreDouble(x, weights, residual) && weights.cols() == x.columns.rows() &&
         residual.cols() == x.columns.cols());
  return SUMCOR_DISPATCH(DescendComponentKernel)(x, order, penalty, weights, residual);
}
double SparseNorms(double l1, double l21, const MatrixView& weights) {
  return SUMCOR_DISPATCH(SparseNormsKernel)(l1, l21, weights);
}
void Shrink(const Strengths& penalty, const MatrixView& weights) {
  SUMCOR_DISPATCH(ShrinkKernel)(penalty, weights);
}

}  // namespace sumcor
#endif
