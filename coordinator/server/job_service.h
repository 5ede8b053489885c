// The job API's handlers: find the user, check that the job is theirs, call the queue, map the
// status.
#ifndef SUMCOR_COORDINATOR_SERVER_JOB_SERVICE_H_
#define SUMCOR_COORDINATOR_SERVER_JOB_SERVICE_H_

#include "coordinator/jobs/users.h"
#include "coordinator/server/job_runner.h"

namespace grpc {
class Service;
}

namespace sumcor {

std::unique_ptr<grpc::Service> MakeJobService(Users& users, const RunnerResources& resources);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SERVER_JOB_SERVICE_H_
