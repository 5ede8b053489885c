#include "coordinator/solver/view_group.h"

#include <algorithm>
#include <numeric>

#include "core/base/clock.h"
#include "core/base/status.h"

namespace sumcor {

std::vector<MatrixView> ViewGroup::Scores() const {
  std::vector<MatrixView> scores(links.size());
  std::transform(links.begin(), links.end(), scores.begin(),
                 [](ViewLink* link) { return link->scores(); });
  return scores;
}

std::vector<MatrixView> ViewGroup::Bases() const {
  std::vector<MatrixView> bases(links.size());
  std::transform(links.begin(), links.end(), bases.begin(),
                 [](ViewLink* link) { return link->basis(); });
  return bases;
}

absl::Status ViewGroup::ForEach(Phase phase,
                                absl::FunctionRef<absl::Status(std::int64_t)> call) const {
  const Stopwatch stopwatch;
  // The largest go first, so that the threads finish together.
  std::vector<int> order(size());
  std::iota(order.begin(), order.end(), 0);
  const auto work = [&](int i) {
    return links[i] == nullptr ? 0 : links[i]->info().stored_entries;
  };
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return work(a) > work(b); });
  std::vector<absl::Status> statuses(size());
  callers.For(size(), [&](std::int64_t at) { statuses[order[at]] = call(order[at]); });
  step_seconds += stopwatch.seconds();
  Charge(phase, stopwatch.seconds());
  return FirstError(statuses);
}

}  // namespace sumcor
