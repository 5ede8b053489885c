#include "core/linalg/sparse_kernels.h"

#include <algorithm>
#include <cassert>
#include <vector>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/linalg/sparse_kernels.cc"
#include <hwy/foreach_target.h>
#include "core/linalg/descent-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {
namespace {

struct SparseColumn {
  using Value = float;
  HWY_INLINE SparseColumn(const SparseColumns& x, std::int64_t j)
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
  HWY_INLINE void Prefetch(std::int64_t i, const float* rows, std::int64_t stride) const {
    constexpr int kAhead = kVectors == 1 ? kEntryPadding : kVectors <= 5 ? 64 : 32;
    if (kVectors > 1 && !prefetch) return;
    for (int k = 0; k < kVectors * kLanes<float>; k += 16) {
      Fetch(rows + row(i + kAhead) * stride + k);
    }
  }
  const SparseEntry* entries;
  std::int64_t size;
  bool prefetch;
};

// A panel's rows of Q lie a whole stride apart, which the CPU's own prefetcher does not follow.
HWY_INLINE void PrefetchWeights(const float* q, std::int64_t j, const Panel& panel,
                                std::int64_t stride, std::int64_t width) {
  for (std::int64_t k = 0; k < width; k += 16)
    Fetch(q + std::min(j + 32, panel.last - 1) * stride + k);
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

using ByteTag = hn::Rebind<std::int8_t, Tag<float>>;

HWY_INLINE Vec<float> GetBytes(const std::int8_t* from) {
  return hn::ConvertTo(Tag<float>(),
                       hn::PromoteTo(hn::RebindToSigned<Tag<float>>(), hn::LoadU(ByteTag(), from)));
}

// The two ways to keep Q. Given xᵀR in `work`, Update moves row j, leaves old − new in `work`, and
// tells whether it moved.
struct FloatRows {
  HWY_INLINE bool Update(float squared_norm, std::int64_t j, const Panel& panel, std::int64_t width,
                         float* work) const {
    PrefetchWeights(q, j, panel, stride, width);
    return UpdateRow(penalty, squared_norm, j, q, stride, width, work);
  }

  RowPenalty<float> penalty;
  float* q;
  std::int64_t stride;
};

struct CoarseRows {
  HWY_INLINE bool Update(float squared_norm, std::int64_t j, const Panel& panel, std::int64_t width,
                         float* work) const {
    std::int8_t* const row = coarse.multiples + j * width;
    FetchAhead(row);
    FetchAhead(coarse.units + j);
    if (q != nullptr) PrefetchWeights(q, j, panel, stride, width);
    const Vec<float> old_unit = Fill(q != nullptr ? 0 : coarse.unit(j));
    const auto old = [&](std::int64_t k) HWY_ATTR {
      return q != nullptr ? Get(q + j * stride + k) : hn::Mul(old_unit, GetBytes(row + k));
    };
    // The row's minimiser is what this leaves in `work`, over `bend`.
    const float bend = squared_norm + curvature;
    Vec<float> largest = Fill(0.0F);
    for (std::int64_t k = 0; k < width; k += kLanes<float>) {
      const Vec<float> pull = hn::MulAdd(Fill(squared_norm), old(k), Get(work + k));
      largest = hn::Max(largest, hn::Abs(pull));
      Put(pull, work + k);
    }
    const float least_unit =
        std::max(hn::GetLane(hn::MaxOfLanes(Tag<float>(), largest)) * (1 / (127 * bend)),
                 kSmallest * (1 + 1 / bend));
    coarse.units[j] = (std::bit_cast<std::uint32_t>(least_unit) >> 16) + 1;
    const float unit = coarse.unit(j);
    const Vec<float> per_unit = Fill(1 / (unit * bend));
    for (std::int64_t k = 0; k < width; k += kLanes<float>) {
      const auto multiples = hn::NearestInt(hn::Mul(per_unit, Get(work + k)));
      const Vec<float> next = hn::Mul(Fill(unit), hn::ConvertTo(Tag<float>(), multiples));
      Put(hn::Sub(old(k), next), work + k);
      hn::StoreU(hn::DemoteTo(ByteTag(), multiples), ByteTag(), row + k);
      Put(hn::MulAdd(next, next, Get(squares + k)), squares + k);
    }
    return true;
  }

  static constexpr float kSmallest = 1e-30F;  // So that a row of zeros has a unit too.
  float curvature;
  CoarsePanel coarse;
  const float* q;  // The old weights, unless they are coarse too.
  std::int64_t stride;
  float* squares;
};

template <int kFixed, typename Rows>
void DescendSparseAs(const SparseColumns x, const Panel panel, const Rows weights,
                     const MatrixView& residual, const DescentTotals& totals) {
  constexpr std::int64_t kStep = kLanes<float>;
  const std::int64_t width = kFixed > 0 ? kFixed * kStep : panel.last_lane - panel.first_lane;
  const Vec<float> samples = Fill(static_cast<float>(residual.rows()));
  float* const rows = residual.row<float>(0);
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
    Gather<kFixed>(column, rows, width, width, work);
    for (std::int64_t k = 0; k < width; k += kStep) {
      const Vec<float> sum = hn::NegMulAdd(samples, Get(mean_steps + k), Get(sums + k));
      Put(hn::NegMulAdd(mean, sum, Get(work + k)), work + k);
    }
    if (low_rank != nullptr) AddLowRankGradient(*low_rank, j, width, work);
    if (!weights.Update(squared_norm, j, panel, width, work)) continue;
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

template <typename Rows>
void Descend(const SparseColumns& x, const Panel& panel, const Rows& weights,
             const MatrixView& residual, const DescentTotals& totals) {
  const std::int64_t width = totals.low_rank != nullptr ? 0 : panel.last_lane - panel.first_lane;
  WithFixedWidth<float>(width, [&](auto fixed) HWY_ATTR {
    DescendSparseAs<fixed()>(x, panel, weights, residual, totals);
  });
}

}  // namespace

void DescendSparseKernel(const SparseColumns& x, const Panel& panel, const Strengths& penalty,
                         const MatrixView& weights, const MatrixView& residual,
                         const DescentTotals& totals) {
  float* const q = weights.row<float>(0) + panel.first_lane;
  Descend(x, panel, FloatRows{RowPenalty<float>(penalty), q, weights.stride()}, residual, totals);
}

void DescendCoarselyKernel(const SparseColumns& x, const Panel& panel, double ridge,
                           const MatrixView& weights, const CoarsePanel& coarse,
                           const MatrixView& residual, const DescentTotals& totals) {
  const float* const q = weights.empty() ? nullptr : weights.row<float>(0) + panel.first_lane;
  Descend(x, panel,
          CoarseRows{static_cast<float>(2 * ridge), coarse, q, weights.stride(),
                     totals.squared_weights},
          residual, totals);
}

void WidenKernel(const CoarsePanel& coarse, const Panel& panel, const MatrixView& out) {
  const std::int64_t width = panel.last_lane - panel.first_lane;
  const std::int64_t stride = out.stride();
  const std::int8_t* from = coarse.multiples + panel.first * width;
  for (std::int64_t j = panel.first, at = panel.first_lane; j < panel.last;
       ++j, from += width, at += stride) {
    FetchAhead(from);
    const Vec<float> unit = Fill(coarse.unit(j));
    for (std::int64_t k = 0; k < width; k += kLanes<float>)
      Put(hn::Mul(unit, GetBytes(from + k)), out.row<float>(0) + at + k);
  }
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
      for (std::int64_t k = 0; k < width; k += 16) FetchAhead(to + j * stride + k);
      FetchAhead(x.starts + j);
      Gather<fixed(), true>(SparseColumn(x, j), rows, stride, width, to + j * stride);
    }
  });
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

}  // namespace

void DescendSparse(const SparseColumns& x, const Panel& panel, const Strengths& penalty,
                   const MatrixView& weights, const MatrixView& residual,
                   const DescentTotals& totals) {
  assert(FitsPanel(panel, weights) && IsPanelWide(panel, residual));
  SUMCOR_DISPATCH(DescendSparseKernel)(x, panel, penalty, weights, residual, totals);
}
void DescendCoarsely(const SparseColumns& x, const Panel& panel, double ridge,
                     const MatrixView& weights, const CoarsePanel& coarse,
                     const MatrixView& residual, const DescentTotals& totals) {
  assert((weights.empty() || FitsPanel(panel, weights)) && IsPanelWide(panel, residual));
  SUMCOR_DISPATCH(DescendCoarselyKernel)(x, panel, ridge, weights, coarse, residual, totals);
}
void WidenRows(const CoarsePanel& coarse, const Panel& panel, const MatrixView& out) {
  assert(FitsPanel({0, panel.last - panel.first, panel.first_lane, panel.last_lane}, out));
  SUMCOR_DISPATCH(WidenKernel)(coarse, panel, out);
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

}  // namespace sumcor
#endif
