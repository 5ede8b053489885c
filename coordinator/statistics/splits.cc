#include "coordinator/statistics/splits.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coordinator/statistics/groups.h"
#include "core/base/random.h"
#include "core/base/status.h"

namespace sumcor {

RowList Shuffled(const AlignedViews& aligned, RowList samples, std::uint64_t stream) {
  const Alignment& alignment = aligned.alignment;
  if (!alignment.ids.empty()) {
    std::sort(samples.begin(), samples.end(),
              [&](auto a, auto b) { return alignment.ids[a] < alignment.ids[b]; });
  }
  if (!aligned.groups.empty()) {
    const RowList& groups = aligned.groups;
    const RowList turns =
        Random(aligned.options.seed, stream).Permutation(std::ranges::max(groups) + 1);
    std::stable_sort(samples.begin(), samples.end(),
                     [&](auto a, auto b) { return turns[groups[a]] < turns[groups[b]]; });
    return samples;
  }
  RowList order = Random(aligned.options.seed, stream).Permutation(std::ssize(samples));
  for (std::int64_t& place : order) place = samples[place];
  return order;
}

absl::StatusOr<HoldOutSplit> HoldOut(const AlignedViews& aligned) {
  HoldOutSplit split{RowList(aligned.alignment.samples), {}};
  std::iota(split.training.begin(), split.training.end(), 0);
  if (aligned.options.holdout == 0) return split;
  std::int64_t count =
      std::llround(aligned.options.holdout * static_cast<double>(aligned.alignment.samples));
  const RowList order = Shuffled(aligned, split.training, kSplitStream);
  if (!aligned.groups.empty()) {
    const RowList starts = GroupStarts(aligned.groups, order);
    count = *std::min_element(starts.begin() + 1, starts.end() - 1, [&](auto a, auto b) {
      return std::abs(a - count) < std::abs(b - count);
    });
  }
  const std::int64_t fewest = aligned.options.components + 2;
  if (std::min(count, aligned.alignment.samples - count) < fewest) {
    return BadInput(
        "‹--holdout {}› holds out {} of {} rows, but each part needs at least {}. Change the "
        "fraction, or lower ‹-k›",
        aligned.options.holdout, count, aligned.alignment.samples, fewest);
  }
  split = {{order.begin() + count, order.end()}, {order.begin(), order.begin() + count}};
  std::sort(split.training.begin(), split.training.end());
  return split;
}

}  // namespace sumcor
