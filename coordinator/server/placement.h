// Choosing a worker for each view of a job, and its shards.
#ifndef SUMCOR_COORDINATOR_SERVER_PLACEMENT_H_
#define SUMCOR_COORDINATOR_SERVER_PLACEMENT_H_

#include <cstdint>
#include <memory>
#include <stop_token>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/jobs/uploads.h"
#include "coordinator/server/peer_pool.h"

namespace sumcor {

// Counts towards its worker's load for as long as it exists.
struct PlacedView {
  PlacedView(std::shared_ptr<Peer> chosen, std::int64_t size)
      : worker(std::move(chosen)), bytes(size) {
    worker->placed_bytes += bytes;
  }
  PlacedView(const PlacedView&) = delete;
  PlacedView& operator=(const PlacedView&) = delete;
  ~PlacedView() { worker->placed_bytes -= bytes; }

  const std::shared_ptr<Peer> worker;
  const std::int64_t bytes;
};

struct Placement {
  std::vector<std::unique_ptr<PlacedView>> views;
  std::vector<std::shared_ptr<Peer>> shards;

  std::vector<std::shared_ptr<Peer>> Workers() const;
  // The news of the first worker or shard that is shutting down, or "".
  std::string Draining() const;
};

// Of a worker_path, on any worker that has it.
absl::StatusOr<std::int64_t> SizeOnWorkers(const PeerPool& worker_pool, const v1::ViewSpec& view,
                                           const std::stop_token& stop);

// Views with the fewest possible workers go first, then the largest, each to the least loaded. A
// fit takes every shard that is up. UNAVAILABLE means that waiting may help.
absl::StatusOr<Placement> PlaceJob(const PeerPool& worker_pool, const PeerPool& shard_pool,
                                   const Uploads& uploads, const v1::Job& job,
                                   const std::stop_token& stop);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SERVER_PLACEMENT_H_
