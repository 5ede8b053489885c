#include "core/linalg/thin_product.h"

#include <algorithm>
#include <cassert>

// From 16 lanes on, this gains from the widest vectors. Each entry is summed in the same order.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS \
  (HWY_AVX3_DL | HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/linalg/thin_product.cc"
#include <hwy/foreach_target.h>
#include "core/linalg/simd-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {
namespace {

template <typename T>
using WideTag = hn::CappedTag<T, 2 * kVectorBytes / sizeof(T)>;

template <typename T>
struct Tile {
  const T* a;
  std::int64_t a_row_step;
  std::int64_t a_depth_step;
  const T* b;
  std::int64_t b_step;
  T* out;
  std::int64_t out_step;
  std::int64_t depth;
  bool accumulate;
  // Tiles jump about in a way that the CPU cannot foresee, so each step of one fetches a little of
  // the operand's next rows.
  std::uintptr_t ahead;
  std::uintptr_t ahead_step;
};

// kRows × kVectors of the product, held in registers.
template <typename D, int kRows, int kVectors, typename T>
HWY_INLINE void MultiplyTile(Tile<T>& tile) {
  constexpr std::int64_t kStep = hn::MaxLanes(D());
  hn::Vec<D> sums[kRows][kVectors];
#pragma GCC unroll 8
  for (auto& row : sums) {
    for (auto& sum : row) sum = hn::Zero(D());
  }
  const T* a = tile.a;
  const T* b = tile.b;
  std::uintptr_t ahead = tile.ahead;
  for (std::int64_t d = 0; d < tile.depth; ++d, ahead += tile.ahead_step) {
    Fetch(reinterpret_cast<const void*>(ahead));  // NOLINT(performance-no-int-to-ptr)
    hn::Vec<D> right[kVectors];
    for (int v = 0; v < kVectors; ++v) right[v] = hn::LoadU(D(), b + d * tile.b_step + v * kStep);
#pragma GCC unroll 8
    for (int r = 0; r < kRows; ++r) {
      const auto left = hn::Set(D(), a[d * tile.a_depth_step + r * tile.a_row_step]);
      for (int v = 0; v < kVectors; ++v) sums[r][v] = hn::MulAdd(left, right[v], sums[r][v]);
    }
  }
  tile.ahead = ahead;
#pragma GCC unroll 8
  for (int r = 0; r < kRows; ++r) {
    for (int v = 0; v < kVectors; ++v) {
      T* to = tile.out + r * tile.out_step + v * kStep;
      hn::StoreU(tile.accumulate ? hn::Add(hn::LoadU(D(), to), sums[r][v]) : sums[r][v], D(), to);
    }
  }
}

// One strip of the product, kVectors wide.
// Returns how far it has fetched.
template <typename D, int kVectors, typename T>
std::uintptr_t MultiplyStrip(Tile<T> tile, std::int64_t rows) {
  constexpr int kRows = kVectors == 1 ? 8 : 6;
  const T* a = tile.a;
  T* out = tile.out;
  for (std::int64_t r = 0; r < rows; r += kRows) {
    tile.a = a + r * tile.a_row_step;
    tile.out = out + r * tile.out_step;
    WithCount<kRows>(rows - r,
                     [&](auto count) HWY_ATTR { MultiplyTile<D, count(), kVectors>(tile); });
  }
  return tile.ahead;
}

template <typename T>
void GemmAs(const MatrixView& out, const MatrixView& a, const MatrixView& b,
            const GemmOptions& options) {
  constexpr std::int64_t kDepth = 128;
  constexpr std::int64_t kStrip = 2 * hn::MaxLanes(WideTag<T>());
  alignas(64) T packed[kDepth * kStrip];
  // Rows of a wide `b` lie far apart, and would evict one another from the first-level cache.
  const bool pack = b.row_bytes() > 512 && out.rows() > 12;
  Tile<T> tile{};
  tile.a_row_step = options.transpose_a ? 1 : a.stride();
  tile.a_depth_step = options.transpose_a ? a.stride() : 1;
  tile.out_step = out.stride();
  if (b.empty() && !options.accumulate) SetZero(out);
  const MatrixView& streamed = options.transpose_a && b.cols() > a.cols() ? b : a;
  const std::int64_t tiles =
      (out.rows() + 5) / 6 * ((out.stride() + kStrip - 1) / kStrip) / (options.upper_only ? 2 : 1);
  const std::int64_t bytes = options.transpose_a
                                 ? streamed.row_bytes()
                                 : out.rows() * static_cast<std::int64_t>(sizeof(T));
  tile.ahead_step = std::min<std::int64_t>(64, bytes / std::max<std::int64_t>(1, tiles) + 1);
  tile.ahead = reinterpret_cast<std::uintptr_t>(a.row(a.rows()));
  // A few wide rows at a time stay in the cache until the last strip.
  const std::int64_t depth =
      options.transpose_a && out.rows() <= 12 && b.row_bytes() > 512 ? kDepth / 4 : kDepth;
  for (std::int64_t d = 0; d < b.rows(); d += depth) {
    tile.depth = std::min(depth, b.rows() - d);
    if (options.transpose_a)
      tile.ahead = reinterpret_cast<std::uintptr_t>(streamed.row(d + tile.depth));
    tile.accumulate = options.accumulate || d > 0;
    tile.a = a.row<T>(0) + options.first_row * tile.a_row_step + d * tile.a_depth_step;
    for (std::int64_t k = 0, width = 0; k < out.stride(); k += width) {
      width = out.stride() - k >= kStrip ? kStrip : std::min(2 * kLanes<T>, out.stride() - k);
      const std::int64_t rows =
          options.upper_only ? std::min(out.rows(), k + width - options.first_row) : out.rows();
      if (rows <= 0) continue;
      tile.b = b.row<T>(d) + k;
      tile.b_step = b.stride();
      tile.out = out.row<T>(0) + k;
      if (pack) {
        for (std::int64_t i = 0; i < tile.depth; ++i) {
          for (std::int64_t v = 0; v < width; v += kLanes<T>) {
            Put(Get(tile.b + i * tile.b_step + v), packed + i * kStrip + v);
          }
        }
        tile.b = packed;
        tile.b_step = kStrip;
      }
      tile.ahead = width == kStrip      ? MultiplyStrip<WideTag<T>, 2>(tile, rows)
                   : width == kLanes<T> ? MultiplyStrip<Tag<T>, 1>(tile, rows)
                                        : MultiplyStrip<Tag<T>, 2>(tile, rows);
    }
  }
}

}  // namespace

void GemmKernel(const MatrixView& out, const MatrixView& a, const MatrixView& b,
                const GemmOptions& options) {
  out.precision() == Precision::kFloat ? GemmAs<float>(out, a, b, options)
                                       : GemmAs<double>(out, a, b, options);
}

}  // namespace sumcor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sumcor {
namespace {

[[maybe_unused]] bool FitsProduct(const MatrixView& out, const MatrixView& a, const MatrixView& b,
                                  const GemmOptions& options) {
  const auto [rows, depth] =
      options.transpose_a ? std::pair(a.cols(), a.rows()) : std::pair(a.rows(), a.cols());
  return a.precision() == out.precision() && b.precision() == out.precision() &&
         depth == b.rows() && out.cols() == b.cols() && options.first_row + out.rows() <= rows;
}

}  // namespace

void Gemm(const MatrixView& out, const MatrixView& a, const MatrixView& b,
          const GemmOptions& options) {
  assert(FitsProduct(out, a, b, options));
  SUMCOR_DISPATCH_WIDEST(GemmKernel)(out, a, b, options);
}

}  // namespace sumcor
#endif
