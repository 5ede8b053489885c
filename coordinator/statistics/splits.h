// Random orders and splits of the samples.
#ifndef SUMCOR_COORDINATOR_STATISTICS_SPLITS_H_
#define SUMCOR_COORDINATOR_STATISTICS_SPLITS_H_

#include <cstdint>

#include <absl/status/statusor.h>

#include "coordinator/statistics/aligned_views.h"

namespace sumcor {

// Each use of randomness has its own stream of the seed.
enum Stream : std::uint64_t { kSplitStream = 1, kPermutationStream, kBootstrapStream };

// With IDs, the order does not depend on that of the files. A group's samples stay together.
RowList Shuffled(const AlignedViews& aligned, RowList samples, std::uint64_t stream);

struct HoldOutSplit {
  RowList training;
  RowList held_out;
};

absl::StatusOr<HoldOutSplit> HoldOut(const AlignedViews& aligned);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_SPLITS_H_
