#include "coordinator/jobs/turns.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace sumcor {

void Turns::Sort(std::vector<Contender>& queued, const std::vector<Contender>& running) const {
  std::map<std::string, std::int64_t> ahead;
  for (const Contender& job : running) ++ahead[job.owner];
  std::ranges::sort(queued, {}, [](const Contender& job) {
    return std::pair(-std::int64_t{job.priority}, job.sequence);
  });
  std::map<std::int64_t, std::tuple<std::int64_t, std::int64_t, std::int64_t>> keys;
  for (const Contender& job : queued) {
    const auto last = last_start_.find(job.owner);
    keys[job.sequence] = {-std::int64_t{job.priority}, ahead[job.owner]++,
                          last == last_start_.end() ? 0 : last->second};
  }
  std::ranges::stable_sort(queued, {}, [&](const Contender& job) { return keys.at(job.sequence); });
}

std::vector<std::string> Displaced(const std::vector<Contender>& queued,
                                   std::vector<Contender> running, int free) {
  std::ranges::sort(running, {},
                    [](const Contender& job) { return std::pair(job.priority, -job.sequence); });
  std::vector<std::string> ids;
  for (std::size_t at = free; at < queued.size() && ids.size() < running.size(); ++at) {
    if (queued[at].priority <= running[ids.size()].priority) break;
    ids.push_back(running[ids.size()].id);
  }
  return ids;
}

}  // namespace sumcor
