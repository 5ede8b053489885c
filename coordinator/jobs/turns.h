// Whose job runs next, and which running job must step aside for it.
#ifndef SUMCOR_COORDINATOR_JOBS_TURNS_H_
#define SUMCOR_COORDINATOR_JOBS_TURNS_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace sumcor {

struct Contender {
  std::string id;
  std::string owner;
  int priority = 0;
  std::int64_t sequence = 0;  // The order of submission.
};

// Not thread-safe.
class Turns {
 public:
  // The highest priority first. Among equals, the owner who would have the fewest running, then the
  // one who has gone longest without a start, and then the oldest job.
  void Sort(std::vector<Contender>& queued, const std::vector<Contender>& running) const;
  void Started(const std::string& owner) { last_start_[owner] = ++starts_; }

 private:
  std::int64_t starts_ = 0;
  std::map<std::string, std::int64_t> last_start_;
};

// Those of `running` that sorted jobs of higher priority displace, once the `free` places are
// taken: the lowest priority, and then the newest.
std::vector<std::string> Displaced(const std::vector<Contender>& queued,
                                   std::vector<Contender> running, int free);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_TURNS_H_
