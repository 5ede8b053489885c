#include "rpc/memory_budget.h"

#include <cmath>

#include "core/base/status.h"
#include "rpc/metrics.h"

namespace sumcor {

void MemoryBudget::Describe(MetricList& list) const {
  const std::lock_guard lock(mutex_);
  list.Family("sumcor_memory_reserved_bytes", "Memory set aside for running jobs.")
      .Add(static_cast<double>(reserved_));
  list.Family("sumcor_memory_limit_bytes", "The most that may be set aside.")
      .Add(static_cast<double>(limit_));
}

std::int64_t MemoryBudget::reserved() const {
  const std::lock_guard lock(mutex_);
  return reserved_;
}

absl::Status MemoryBudget::Blame(const std::string& job, const absl::Status& status) const {
  const std::lock_guard lock(mutex_);
  const bool others = by_job_.size() > by_job_.count(job);
  return CodeOf(status) == kOverMemoryLimit && others
             ? absl::AbortedError("other jobs are using the memory")
             : status;
}

absl::Status MemoryBudget::CheckFits(double bytes) const {
  if (bytes <= static_cast<double>(limit_)) return absl::OkStatus();
  return MarkedStatus(
      absl::StatusCode::kResourceExhausted,
      fmt::format("the job needs about {} MiB here, but --memory-limit is {} MiB. Lower ‹-k›, "
                  "raise the limit, or add workers or shards",
                  std::ceil(bytes / (1 << 20)), limit_ >> 20));
}

absl::Status MemoryBudget::Claim::Set(double bytes) {
  const std::lock_guard lock(budget_.mutex_);
  const auto held = budget_.by_job_.find(job_);
  RETURN_IF_ERROR(budget_.CheckFits(
      bytes + static_cast<double>((held == budget_.by_job_.end() ? 0 : held->second) - bytes_)));
  const std::int64_t change = static_cast<std::int64_t>(bytes) - bytes_;
  if (budget_.reserved_ + change > budget_.limit_)
    return absl::AbortedError("other jobs are using the memory");
  bytes_ += change;
  budget_.reserved_ += change;
  budget_.by_job_[job_] += change;
  if (budget_.by_job_[job_] == 0) budget_.by_job_.erase(job_);
  return absl::OkStatus();
}

}  // namespace sumcor
