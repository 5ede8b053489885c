// A view on a worker, as its coordinator or a shard sees it.
#ifndef SUMCOR_COORDINATOR_SERVER_REMOTE_VIEW_H_
#define SUMCOR_COORDINATOR_SERVER_REMOTE_VIEW_H_

#include <functional>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>

#include "coordinator/server/peer_pool.h"
#include "core/linalg/team.h"
#include "rpc/metrics.h"
#include "worker/link/view_source.h"

namespace sumcor {

// What the views of one attempt at a job share in one process. It must outlive them.
struct RemoteSetup {
  std::stop_token stop;  // Ends any call at once.
  ServerMetrics& metrics;
  Team* team = nullptr;
  // Hears of a broken stream at once, since other calls may wait for it.
  std::function<void(const absl::Status&)> on_failure = nullptr;
  std::mutex one_model = {};  // Lets a leader hold one view's model at a time.
};

// `first` has the call Open, or for a shard Join. The worker holds the view until the result of
// Open is destroyed. Errors name the worker, and are UNAVAILABLE if it was lost.
absl::StatusOr<std::unique_ptr<ViewSource>> OpenRemoteView(std::shared_ptr<Peer> worker,
                                                           v1::SolveRequest first,
                                                           RemoteSetup& setup);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SERVER_REMOTE_VIEW_H_
