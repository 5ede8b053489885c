// Random orders and splits of the samples.
#ifndef SUMCOR_COORDINATOR_PLAN_SPLITS_H_
#define SUMCOR_COORDINATOR_PLAN_SPLITS_H_

#include <cstdint>

#include <absl/status/statusor.h>

#include "coordinator/plan/problem.h"
#include "core/data/subset.h"

namespace sumcor {

// Each use of randomness has its own stream of the seed.
enum Stream : std::uint64_t { kSplitStream = 1, kPermutationStream, kBootstrapStream };

// With IDs, the order does not depend on that of the files. A group's samples stay together.
// Ordered samples come in their own order instead.
RowList Shuffled(const Problem& problem, RowList samples, std::uint64_t stream);
// As GroupStarts, for the units that count as independent: samples, groups, or runs of ordered
// ones.
RowList UnitStarts(const Problem& problem, const RowList& order);

// Samples to fit, and samples to score.
struct RowSplit {
  RowList training;
  RowList held_out;
  bool measured = true;  // Their correlations are wanted, so they must be enough for that.
};
// It warns of classes that one side lacks.
absl::StatusOr<RowSplit> HoldOut(const Problem& problem, Warnings& warnings);

// Places in a list of samples.
using Fold = RowList;
// All of `samples` but those at these places, and those.
RowSplit SplitOff(const RowList& samples, const Fold& fold);

// `repeats` sets of folds over `training`, which is sorted. It warns if there are fewer in a set
// than were asked for.
absl::StatusOr<std::vector<Fold>> MakeFolds(const Problem& problem, int components,
                                            const RowList& training, int repeats,
                                            Warnings& warnings);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_SPLITS_H_
