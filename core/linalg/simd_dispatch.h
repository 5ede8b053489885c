// Choosing among the versions of a kernel that Highway has compiled. Its own dispatch would need
// its shared library, which spends 4 ms on timing the clock whenever it is loaded.
// Every kernel has AVX2, SSE4 and a portable version. Only the dense products have AVX-512, since
// the sparse kernels wait on memory.
#ifndef SUMCOR_CORE_LINALG_SIMD_DISPATCH_H_
#define SUMCOR_CORE_LINALG_SIMD_DISPATCH_H_

#include <type_traits>

namespace sumcor {

enum class InstructionSet { kBaseline, kSse4, kAvx2, kAvx512 };

// At first, the best that the CPU has. Tests lower it, while no kernel runs.
inline InstructionSet& ChosenInstructionSet() {
  static InstructionSet chosen = [] {
#ifdef __x86_64__
    if (__builtin_cpu_supports("pclmul") && __builtin_cpu_supports("aes") &&
        __builtin_cpu_supports("sse4.2")) {
      const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                        __builtin_cpu_supports("bmi2");
      if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
          __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
        return InstructionSet::kAvx512;
      return avx2 ? InstructionSet::kAvx2 : InstructionSet::kSse4;
    }
#endif
    return InstructionSet::kBaseline;
  }();
  return chosen;
}

// A version that was not compiled is null.
template <typename Kernel>
Kernel Choose(Kernel baseline, std::type_identity_t<Kernel> sse4, std::type_identity_t<Kernel> avx2,
              std::type_identity_t<Kernel> avx512 = nullptr) {
  const InstructionSet chosen = ChosenInstructionSet();
  if (chosen == InstructionSet::kAvx512 && avx512 != nullptr) return avx512;
  if (chosen >= InstructionSet::kAvx2 && avx2 != nullptr) return avx2;
  return chosen != InstructionSet::kBaseline && sse4 != nullptr ? sse4 : baseline;
}

}  // namespace sumcor

#define SUMCOR_DISPATCH(kernel) \
  Choose(&HWY_STATIC_DISPATCH(kernel), HWY_CHOOSE_SSE4(kernel), HWY_CHOOSE_AVX2(kernel))
#define SUMCOR_DISPATCH_WIDEST(kernel)                                                   \
  Choose(&HWY_STATIC_DISPATCH(kernel), HWY_CHOOSE_SSE4(kernel), HWY_CHOOSE_AVX2(kernel), \
         HWY_CHOOSE_AVX3(kernel))

#endif  // SUMCOR_CORE_LINALG_SIMD_DISPATCH_H_
