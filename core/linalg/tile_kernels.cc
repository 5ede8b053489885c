#include "core/linalg/tile_kernels.h"

#include <algorithm>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/linalg/tile_kernels.cc"
#include <hwy/foreach_target.h>
#include "core/linalg/simd-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {
namespace {

constexpr int kMostVectors = 4;

HWY_INLINE void PrefetchEntries(const Tile& tile, std::int64_t at) {
  for (int line = 0; line < 4; ++line) FetchAhead(tile.values + at + 16 * line);
  for (int line = 0; line < 2; ++line) FetchAhead(tile.columns + at + 32 * line);
}

// Even and odd entries have sums of their own, since each addition waits for the one before.
template <int kVectors>
void GatherPanel(const Tile tile, const float* from, float* to, std::int64_t stride) {
  constexpr std::int64_t kStep = kLanes<float>;
  for (std::int64_t r = 0, at = 0; r < tile.rows; ++r, to += stride) {
    PrefetchEntries(tile, at);
    Vec<float> sums[2][kVectors];
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v) {
      sums[0][v] = Get(to + v * kStep);
      sums[1][v] = Fill(0.0F);
    }
    const auto add = [&](std::int64_t entry, Vec<float>* sum) HWY_ATTR {
      const Vec<float> value = Fill(tile.values[entry]);
      const float* const row = from + tile.columns[entry] * stride;
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; ++v) sum[v] = hn::MulAdd(value, Get(row + v * kStep), sum[v]);
    };
    const std::int64_t end = at + tile.counts[r];

    for (; at + 1 < end; at += 2) {
      add(at, sums[0]);
      add(at + 1, sums[1]);
    }
    if (at < end) add(at++, sums[0]);
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v) Put(hn::Add(sums[0][v], sums[1][v]), to + v * kStep);
  }
}

template <int kVectors>
void ScatterPanel(const Tile tile, const float* from, float* to, std::int64_t stride) {
  constexpr std::int64_t kStep = kLanes<float>;
  for (std::int64_t r = 0, at = 0; r < tile.rows; ++r, from += stride) {
    PrefetchEntries(tile, at);
    Vec<float> own[kVectors];
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v) own[v] = Get(from + v * kStep);
    const std::int64_t end = at + tile.counts[r];
#pragma GCC unroll 2
    for (; at < end; ++at) {
      const Vec<float> value = Fill(tile.values[at]);
      float* const row = to + tile.columns[at] * stride;
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; ++v)
        Put(hn::MulAdd(value, own[v], Get(row + v * kStep)), row + v * kStep);
    }
  }
}

}  // namespace

void TileKernel(const Tile& tile, bool scatter, const MatrixView& from, const MatrixView& to) {
  const std::int64_t stride = from.stride();
  for (std::int64_t lane = 0; lane < stride; lane += kMostVectors * kLanes<float>) {
    WithCount<kMostVectors>((stride - lane) / kLanes<float>, [&](auto vectors) HWY_ATTR {
      (scatter ? ScatterPanel<vectors()> : GatherPanel<vectors()>)(tile, from.row<float>(0) + lane,
                                                                   to.row<float>(0) + lane, stride);
    });
  }
}

}  // namespace sumcor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sumcor {

void GatherTile(const Tile& tile, const MatrixView& by_column, const MatrixView& by_row) {
  SUMCOR_DISPATCH(TileKernel)(tile, false, by_column, by_row);
}

void ScatterTile(const Tile& tile, const MatrixView& by_row, const MatrixView& by_column) {
  SUMCOR_DISPATCH(TileKernel)(tile, true, by_row, by_column);
}

}  // namespace sumcor
#endif
