// Calls to a worker or a shard, and what their failures mean.
#ifndef SUMCOR_COORDINATOR_SERVER_WORKER_CALLS_H_
#define SUMCOR_COORDINATOR_SERVER_WORKER_CALLS_H_

#include <filesystem>
#include <memory>
#include <stop_token>
#include <string>

#include <absl/status/statusor.h>

#include "coordinator/server/peer_pool.h"
#include "rpc/metrics.h"

namespace sumcor {

// A call that ends when its job stops, or when its peer falls silent.
class Call {
 public:
  Call(Peer& peer, const std::stop_token& stop)
      : peer_(peer),
        stop_(stop),
        on_stop_(stop, Cancel{context_}),
        on_silence_(peer.silence(), Cancel{context_}) {}

  grpc::ClientContext* context() { return &context_; }

  // UNAVAILABLE if the peer was lost.
  absl::Status Explain(const grpc::Status& status) const;

 private:
  struct Cancel {
    grpc::ClientContext& context;
    void operator()() const { context.TryCancel(); }
  };

  Peer& peer_;
  std::stop_token stop_;
  grpc::ClientContext context_;
  std::stop_callback<Cancel> on_stop_;
  std::stop_callback<Cancel> on_silence_;
};

// Sends the file of `open`'s upload, if the worker lacks it. FAILED_PRECONDITION if it has no room.
absl::Status ProvideUpload(Peer& worker, const v1::SolveRequest::Open& open,
                           const std::filesystem::path& file, const std::stop_token& stop,
                           ServerMetrics& metrics);

absl::StatusOr<v1::LocateResponse> Locate(Peer& worker, const std::string& coordinator_id,
                                          const v1::ViewSpec& view, bool want_digest,
                                          const std::stop_token& stop);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SERVER_WORKER_CALLS_H_
