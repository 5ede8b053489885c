// Checking a submission before it is accepted.
#ifndef SUMCOR_COORDINATOR_JOBS_JOB_VALIDATION_H_
#define SUMCOR_COORDINATOR_JOBS_JOB_VALIDATION_H_

#include <optional>

#include <absl/status/status.h>

#include "sumcor/v1/jobs.pb.h"

namespace sumcor {

inline constexpr int kMaxClusterViews = 512;

struct JobLimits {
  int views = 0;
  int components = 0;
  int queued_jobs = 0;
  int running_jobs = 0;
  std::optional<double> default_ttl_seconds = {};
};

inline constexpr int kMostLabels = 32;

absl::Status CheckSubmission(const v1::SubmitJobRequest& request, const JobLimits& limits);

// The same options and data, whatever its name, labels, priority and times.
bool SameWork(const v1::JobSpec& a, const v1::JobSpec& b);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_JOB_VALIDATION_H_
