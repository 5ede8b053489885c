// The Prometheus series of jobs. Totals and histograms count every job, however short.
#ifndef SUMCOR_COORDINATOR_JOBS_JOB_METRICS_H_
#define SUMCOR_COORDINATOR_JOBS_JOB_METRICS_H_

#include <deque>
#include <map>

#include "coordinator/jobs/live_job.h"
#include "rpc/metrics.h"

namespace sumcor {

using JobCounts = std::map<v1::JobState, std::int64_t>;

// Since this process started. Not thread-safe.
struct JobStatistics {
  void Ended(const v1::Job& job);
  // `stored` counts the jobs that are not among `live`.
  void Describe(JobCounts stored, const std::map<std::string, LiveJob>& live, MetricList& list);

  std::int64_t submitted = 0;
  std::int64_t recoveries = 0;
  std::int64_t preemptions = 0;
  JobCounts ended;
  std::map<std::string, std::int64_t> reasons;
  Histogram waiting{{0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10'000, 30'000}};
  Histogram running = waiting;
  Histogram iterations{{1, 3, 10, 30, 100, 300, 1000, 3000, 10'000}};
  std::deque<v1::Job> recent;  // Their last values stay long enough to be scraped.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_JOB_METRICS_H_
