// Refusing at submission what would only fail after its wait in the queue.
#ifndef SUMCOR_COORDINATOR_SERVER_ADMISSION_H_
#define SUMCOR_COORDINATOR_SERVER_ADMISSION_H_

#include <stop_token>

#include "coordinator/server/job_runner.h"

namespace sumcor {

// The disk has room, the workers have the files and could have the memory, and small uploads can be
// matched. While a server is down, whatever depends on it passes.
absl::Status AdmitJob(const v1::Job& job, const RunnerResources& resources,
                      const std::stop_token& stop);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SERVER_ADMISSION_H_
