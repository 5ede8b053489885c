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

#include "core/dispatch.h"
#include "core/matrix.h"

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
