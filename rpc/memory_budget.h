// Refusing work that would not fit in memory, before the kernel ends the process for it.
#ifndef SUMCOR_RPC_MEMORY_BUDGET_H_
#define SUMCOR_RPC_MEMORY_BUDGET_H_

#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <utility>

#include <absl/status/status.h>

namespace sumcor {

class MetricList;

// Thread-safe.
class MemoryBudget {
 public:
  explicit MemoryBudget(std::int64_t limit) : limit_(limit) {}
  // RESOURCE_EXHAUSTED if one job could never have this much.
  absl::Status CheckFits(double bytes) const;
  void Describe(MetricList& list) const;
  std::int64_t limit() const { return limit_; }
  std::int64_t reserved() const;
  // ABORTED in place of an allocation's failure, if other jobs than this one hold memory.
  absl::Status Blame(const std::string& job, const absl::Status& status) const;

  // Bytes held for one job until this is destroyed.
  class Claim {
   public:
    Claim(MemoryBudget& budget, std::string job) : budget_(budget), job_(std::move(job)) {}
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim() { Set(0).IgnoreError(); }

    // RESOURCE_EXHAUSTED if the job's claims could never fit, and ABORTED if other jobs are in the
    // way.
    absl::Status Set(double bytes);

   private:
    MemoryBudget& budget_;
    std::string job_;
    std::int64_t bytes_ = 0;
  };

 private:
  const std::int64_t limit_;
  mutable std::mutex mutex_;
  std::int64_t reserved_ = 0;
  std::map<std::string, std::int64_t> by_job_;
};

}  // namespace sumcor

#endif  // SUMCOR_RPC_MEMORY_BUDGET_H_
