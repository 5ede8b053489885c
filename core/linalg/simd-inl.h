// Shared by the kernel files, and included once for each instruction set.
#if defined(SUMCOR_CORE_SIMD_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef SUMCOR_CORE_SIMD_INL_H_
#undef SUMCOR_CORE_SIMD_INL_H_
#else
#define SUMCOR_CORE_SIMD_INL_H_
#endif

#include <cstdint>
#include <type_traits>

#include <hwy/highway.h>

#include "core/linalg/matrix.h"
#include "core/linalg/simd_dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Never wider than a row's padding, so that no kernel needs a remainder loop.
template <typename T>
using Tag = hn::CappedTag<T, kVectorBytes / sizeof(T)>;
template <typename T>
using Vec = hn::Vec<Tag<T>>;
template <typename T>
inline constexpr std::int64_t kLanes = hn::MaxLanes(Tag<T>());

template <typename T>
HWY_INLINE Vec<T> Get(const T* from) {
  return hn::LoadU(Tag<T>(), from);
}
// Get, in a scan that may outrun the CPU's own prefetcher: that stops at the end of each page.
template <typename T>
HWY_INLINE Vec<T> Scan(const T* from) {
  FetchAhead(from);
  return Get(from);
}
template <typename T>
HWY_INLINE void Put(Vec<T> value, T* to) {
  hn::StoreU(value, Tag<T>(), to);
}
template <typename T>
HWY_INLINE Vec<T> Fill(T value) {
  return hn::Set(Tag<T>(), value);
}
template <typename T>
HWY_INLINE T Total(Vec<T> value) {
  return hn::GetLane(hn::SumOfLanes(Tag<T>(), value));
}

// Σ a[i] ∘ b[i] for i = 0, step, ... below size, or Σ a[i] with no b.
template <typename T, bool kProduct>
HWY_INLINE Vec<T> SumVectors(const T* a, const T* b, std::int64_t size, std::int64_t step) {
  // Only sparse views have floats, and theirs are seldom in the cache.
  const auto get = [](const T* from)
                       HWY_ATTR { return std::is_same_v<T, float> ? Scan(from) : Get(from); };
  const auto add = [&](std::int64_t i, Vec<T> sum) HWY_ATTR {
    return kProduct ? hn::MulAdd(get(a + i), get(b + i), sum) : hn::Add(get(a + i), sum);
  };
  Vec<T> sums[4] = {Fill(T{}), Fill(T{}), Fill(T{}), Fill(T{})};
  std::int64_t i = 0;
  for (; i + 3 * step < size; i += 4 * step) {
    for (int s = 0; s < 4; ++s) sums[s] = add(i + s * step, sums[s]);
  }
  for (; i < size; i += step) sums[0] = add(i, sums[0]);
  return hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3]));
}

// Calls body(std::integral_constant<int, count>), for 1 <= count <= kMost. With the count known
// at compile time, loops over it unroll and their arrays live in registers.
template <int kMost, typename Body>
HWY_INLINE void WithCount(std::int64_t count, const Body& body) {
  if constexpr (kMost > 1) {
    if (count < kMost) return WithCount<kMost - 1>(count, body);
  }
  body(std::integral_constant<int, kMost>());
}

}  // namespace sumcor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // SUMCOR_CORE_SIMD_INL_H_
