#include "core/linalg/large_product.h"

#include <algorithm>
#include <array>
#include <cassert>

#include "core/linalg/blocking.h"

// Unlike the kernels on thin matrices, this one gains from the widest vectors.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS \
  (HWY_AVX3_DL | HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/linalg/large_product.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "core/linalg/simd_dispatch.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

namespace {

using Tag = hn::CappedTag<double, 8>;
constexpr int kWidth = 24;  // Of a strip.
constexpr int kLanes = hn::MaxLanes(Tag());
constexpr int kRows = kLanes == 8 ? 8 : 4;  // So many rows of three vectors fill the registers.

HWY_NOINLINE void AddTile(const double* left, const double* right, std::int64_t depth,
                          const double* factor, double* out, std::int64_t out_step) {
  const Tag tag;
  hn::Vec<Tag> sums[kRows][3];
#pragma GCC unroll 8
  for (int r = 0; r < kRows; ++r) {
    sums[r][0] = sums[r][1] = sums[r][2] = hn::Zero(tag);
    for (int lane = 0; lane <= 3 * kLanes; lane += 8)
      __builtin_prefetch(out + r * out_step + lane, 1, 2);
  }
  const double* const end = left + depth * kWidth;
#pragma GCC unroll 2
  do {
    const auto first = hn::Load(tag, right);
    const auto second = hn::Load(tag, right + kLanes);
    const auto third = hn::Load(tag, right + 2 * kLanes);
    __builtin_prefetch(left + 16 * kWidth);
    for (int lane = 0; lane < 3 * kLanes; lane += 8) __builtin_prefetch(right + 6 * kWidth + lane);
#pragma GCC unroll 8
    for (int r = 0; r < kRows; ++r) {
      const auto down = hn::Set(tag, left[r]);
      sums[r][0] = hn::MulAdd(down, first, sums[r][0]);
      sums[r][1] = hn::MulAdd(down, second, sums[r][1]);
      sums[r][2] = hn::MulAdd(down, third, sums[r][2]);
    }
    left += kWidth;
    right += kWidth;
  } while (left < end);
#pragma GCC unroll 8
  for (int r = 0; r < kRows; ++r, out += out_step) {
#pragma GCC unroll 3
    for (int v = 0; v < 3; ++v)
      hn::StoreU(hn::MulAdd(hn::Set(tag, *factor), sums[r][v], hn::LoadU(tag, out + v * kLanes)),
                 tag, out + v * kLanes);
  }
}

}  // namespace

// out += factor · aᵀ · b, for two packed strips (Goto and van de Geijn, 2008).
void StripProductKernel(const double* a, const double* b, std::int64_t depth, double factor,
                        double* out, std::int64_t out_step) {
  for (int row = 0; row < kWidth; row += kRows) {
    for (int col = 0; col < kWidth; col += 3 * kLanes)
      AddTile(a + row, b + col, depth, &factor, out + row * out_step + col, out_step);
  }
}

}  // namespace sumcor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sumcor {
namespace {

constexpr std::int64_t kStrip = 24;
constexpr std::int64_t kDepth = 256;

// Some rows of an operand, as strips of kStrip columns. The last is padded with zeros.
class Strips {
 public:
  Strips(std::int64_t most_depth, std::int64_t cols)
      : count_(DivideUp(cols, kStrip)),
        values_(count_ * most_depth * kStrip, Contents::kAnything) {}

  std::int64_t count() const { return count_; }
  double* At(std::int64_t strip, std::int64_t row) const {
    return values_.data() + (strip * depth_ + row) * kStrip;
  }

  void Pack(ThreadPool& pool, const Strided& source) {
    constexpr std::int64_t kStripsInTask = 8;
    constexpr std::int64_t kRun = 16;

    depth_ = source.rows;
    pool.For(DivideUp(count_, kStripsInTask), [&](std::int64_t task) {
      const std::int64_t last = std::min(count_, (task + 1) * kStripsInTask);
      // Either way, the source is read along its own rows.
      const std::int64_t run = source.col_step == 1 ? kRun : depth_;
      for (std::int64_t first = 0; first < depth_; first += run) {
        for (std::int64_t strip = task * kStripsInTask; strip < last; ++strip) {
          const std::int64_t width = std::min(kStrip, source.cols - strip * kStrip);
          PackStrip(source.Part(first, strip * kStrip, std::min(run, depth_ - first), width),
                    At(strip, first));
        }
      }
    });
  }

 private:
  static void PackStrip(const Strided source, double* __restrict to) {
    for (std::int64_t r = 0; r < source.rows; ++r, to += kStrip) {
      const double* from = source.At(r, 0);
      if (source.col_step == 1 && source.cols == kStrip) {
        for (std::int64_t c = 0; c < kStrip; ++c) to[c] = from[c];
        continue;
      }
      for (std::int64_t c = 0; c < source.cols; ++c) to[c] = from[c * source.col_step];
      std::fill(to + source.cols, to + kStrip, 0);
    }
  }

  std::int64_t count_;
  Buffer<double> values_;
  std::int64_t depth_ = 0;
};

void AddStripProduct(const double* a, const double* b, std::int64_t depth, double factor,
                     const Strided& out) {
  const auto kernel = SUMCOR_DISPATCH_WIDEST(StripProductKernel);
  if (out.rows == kStrip && out.cols == kStrip)
    return kernel(a, b, depth, factor, out.data, out.row_step);
  std::array<double, kStrip * kStrip> whole{};
  kernel(a, b, depth, factor, whole.data(), kStrip);
  for (std::int64_t r = 0; r < out.rows; ++r) {
    for (std::int64_t c = 0; c < out.cols; ++c) *out.At(r, c) += whole[r * kStrip + c];
  }
}

}  // namespace

void MultiplyAdd(ThreadPool& pool, const Strided& out, double factor, const Strided& a,
                 const Strided& b, Triangle triangle) {
  constexpr std::int64_t kPackedValues = 1 << 19;
  constexpr std::int64_t kBlock = 8;  // Strips each way in a task. Those of `b` stay in the cache.

  assert(out.col_step == 1 && a.cols == b.rows && out.rows == a.rows && out.cols == b.cols);
  if (out.rows == 0 || out.cols == 0) return;
  const bool symmetric = a.T() == b;
  const std::int64_t chunk = std::min(
      b.rows,
      kDepth * std::max<std::int64_t>(1, kPackedValues / kDepth / std::max(out.rows, out.cols)));
  Strips right(chunk, b.cols);
  Strips own_left(symmetric ? 0 : chunk, a.rows);
  const Strips& left = symmetric ? right : own_left;
  const std::int64_t across = DivideUp(right.count(), kBlock);
  for (std::int64_t first = 0; first < b.rows; first += chunk) {
    const std::int64_t depth = std::min(chunk, b.rows - first);
    right.Pack(pool, b.Part(first, 0, depth, b.cols));
    if (!symmetric) own_left.Pack(pool, a.T().Part(first, 0, depth, a.rows));
    pool.For(DivideUp(left.count(), kBlock) * across, [&](std::int64_t task) {
      const std::int64_t top = task / across * kBlock;
      const std::int64_t start = task % across * kBlock;
      for (std::int64_t d = 0; d < depth; d += kDepth) {
        for (std::int64_t i = top; i < std::min(top + kBlock, left.count()); ++i) {
          for (std::int64_t j = triangle == Triangle::kUpper ? std::max(start, i) : start;
               j < std::min(start + kBlock, right.count()); ++j) {
            AddStripProduct(
                left.At(i, d), right.At(j, d), std::min(kDepth, depth - d), factor,
                out.Part(i * kStrip, j * kStrip, std::min(kStrip, out.rows - i * kStrip),
                         std::min(kStrip, out.cols - j * kStrip)));
          }
        }
      }
    });
  }
}

void MirrorUpper(const Strided& square) {
  for (std::int64_t first = 0; first < square.rows; first += kStrip) {
    for (std::int64_t r = first; r < square.rows; ++r) {
      for (std::int64_t c = first; c < std::min(r, first + kStrip); ++c)
        *square.At(r, c) = *square.At(c, r);
    }
  }
}

Matrix LargeGram(ThreadPool& pool, const Strided& a) {
  Matrix gram(a.cols, a.cols);
  MultiplyAdd(pool, gram, 1, a.T(), a, Triangle::kUpper);
  MirrorUpper(gram);
  return gram;
}

}  // namespace sumcor
#endif
