// One Solve stream: each round is one call on a ViewSource or its ViewLink.
#ifndef SUMCOR_WORKER_SERVER_SOLVE_SESSION_H_
#define SUMCOR_WORKER_SERVER_SOLVE_SESSION_H_

#include <stop_token>

#include <absl/status/statusor.h>

#include "sumcor/v1/worker.grpc.pb.h"
#include "worker/server/resources.h"

namespace sumcor {

// Returns when the stream ends. `first` is its message of round 1, and `stop` ends a running step.
absl::Status RunSession(WorkerResources& resources, SolveStream& stream, v1::SolveRequest first,
                        const std::stop_token& stop);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SERVER_SOLVE_SESSION_H_
