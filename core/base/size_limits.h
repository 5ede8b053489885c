// Bounds on any input, far above real use. docs/files.md lists them.
#ifndef SUMCOR_CORE_BASE_SIZE_LIMITS_H_
#define SUMCOR_CORE_BASE_SIZE_LIMITS_H_

#include <cstdint>

namespace sumcor {

inline constexpr std::int64_t kMaxRows = 500'000'000;
inline constexpr std::int64_t kMaxColumns = 500'000'000;
inline constexpr int kMaxComponents = 2000;
inline constexpr int kMaxRank = 2000;
// Each level counts as one, but for those of the category that has most.
inline constexpr int kMaxCovariates = 2000;
inline constexpr int kMaxLevels = 100'000;
inline constexpr int kMaxPasses = 10'000;
inline constexpr int kMaxHashBits = 24;
inline constexpr std::int64_t kMaxLineBytes = std::int64_t{256} << 20;
// Beyond this, squares and their sums overflow.
inline constexpr double kLargestValue = 1e140;

}  // namespace sumcor

#endif  // SUMCOR_CORE_BASE_SIZE_LIMITS_H_
