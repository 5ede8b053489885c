#include "coordinator/plan/splits.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "coordinator/plan/groups.h"
#include "core/base/message_text.h"
#include "core/base/random.h"
#include "core/base/status.h"

namespace sumcor {

namespace {

absl::StatusOr<std::vector<Fold>> FoldsOfMoments(const Moments& moments, std::int64_t fewest) {
  std::vector<Fold> folds;
  for (const Covariance& fold : moments.folds) {
    if (fold.rows < fewest)
      return BadInput("a fold has {}, but needs {}. Give more rows, or fewer folds",
                      Count(fold.rows, "row"), fewest);
    folds.push_back({std::ssize(folds)});
  }
  return folds;
}

}  // namespace

RowList Shuffled(const Problem& problem, RowList samples, std::uint64_t stream) {
  const Alignment& alignment = problem.alignment;
  if (!alignment.ids.empty()) {
    std::sort(samples.begin(), samples.end(),
              [&](auto a, auto b) { return alignment.ids[a] < alignment.ids[b]; });
  }
  if (!problem.groups.empty()) {
    const RowList& groups = problem.groups;
    const RowList turns =
        Random(problem.options.seed, stream).Permutation(std::ranges::max(groups) + 1);
    std::stable_sort(samples.begin(), samples.end(),
                     [&](auto a, auto b) { return turns[groups[a]] < turns[groups[b]]; });
    return samples;
  }
  RowList order = Random(problem.options.seed, stream).Permutation(std::ssize(samples));
  for (std::int64_t& place : order) place = samples[place];
  return order;
}

absl::StatusOr<RowSplit> HoldOut(const Problem& problem) {
  RowSplit split{problem.alignment.AllSamples(), {}};
  if (problem.options.holdout == 0) return split;
  std::int64_t count =
      std::llround(problem.options.holdout * static_cast<double>(problem.alignment.samples));
  const RowList order = Shuffled(problem, split.training, kSplitStream);
  if (!problem.groups.empty()) {
    const RowList starts = GroupStarts(problem.groups, order);
    count = *std::min_element(starts.begin() + 1, starts.end() - 1, [&](auto a, auto b) {
      return std::abs(a - count) < std::abs(b - count);
    });
  }
  const std::int64_t fewest = problem.options.components + 2;
  if (std::min(count, problem.alignment.samples - count) < fewest) {
    return BadInput(
        "‹--holdout {}› holds out {} of {} rows, but each part needs at least {}. Change the "
        "fraction, or lower ‹-k›",
        problem.options.holdout, count, problem.alignment.samples, fewest);
  }
  split = {{order.begin() + count, order.end()}, {order.begin(), order.begin() + count}};
  std::sort(split.training.begin(), split.training.end());
  return split;
}

absl::StatusOr<std::vector<Fold>> MakeFolds(const Problem& problem, int components,
                                            const RowList& training, int repeats,
                                            Warnings& warnings) {
  const FitOptions& options = problem.options;
  const std::int64_t fewest = components + 2;
  if (problem.moments != nullptr) return FoldsOfMoments(*problem.moments, fewest);
  std::int64_t count = std::min<std::int64_t>(options.folds, std::ssize(training) / fewest);
  if (count < 2) {
    return BadInput(
        "cross-validation needs {} rows for {}, but there are {}. Lower ‹-k›, or give the strength",
        2 * fewest, Count(components, "component"), training.size());
  }
  std::string reason = fmt::format("for {}, each needs {} of the {} rows",
                                   Count(components, "component"), fewest, training.size());
  const std::int64_t groups =
      std::ssize(GroupStarts(problem.groups, Shuffled(problem, training, kSplitStream))) - 1;
  if (groups < count) std::tie(count, reason) = std::pair(groups, "there are no more groups");
  const std::string warning =
      fmt::format("used {} folds, not {}: {}", count, options.folds, reason);
  if (count < options.folds && std::count(warnings.begin(), warnings.end(), warning) == 0)
    warnings.Add(code::kFewerRounds, warning);
  std::vector<Fold> folds(repeats * count);
  for (std::uint64_t repeat = 0; std::cmp_less(repeat, repeats); ++repeat) {
    const RowList order = Shuffled(problem, training, kSplitStream + (repeat << 8));
    const RowList starts = GroupStarts(problem.groups, order);
    const auto first = folds.begin() + repeat * count;
    for (std::int64_t group = 0; group < groups; ++group) {
      Fold& smallest = *std::min_element(
          first, first + count, [](const Fold& a, const Fold& b) { return a.size() < b.size(); });
      for (std::int64_t at = starts[group]; at < starts[group + 1]; ++at)
        smallest.push_back(std::lower_bound(training.begin(), training.end(), order[at]) -
                           training.begin());
    }
  }
  return folds;
}

}  // namespace sumcor
