// The gRPC face of a worker.
#ifndef SUMCOR_WORKER_SERVER_WORKER_SERVICE_H_
#define SUMCOR_WORKER_SERVER_WORKER_SERVICE_H_

#include <atomic>
#include <string>

#include "worker/server/resources.h"

namespace sumcor {

class WorkerService final : public v1::WorkerService::Service {
 public:
  explicit WorkerService(WorkerResources& resources);

  grpc::Status Ping(grpc::ServerContext* context, const v1::PingRequest* request,
                    v1::PingResponse* response) override;
  grpc::Status Locate(grpc::ServerContext* context, const v1::LocateRequest* request,
                      v1::LocateResponse* response) override;
  grpc::Status PutUpload(grpc::ServerContext* context,
                         grpc::ServerReader<v1::PutUploadRequest>* reader,
                         v1::PutUploadResponse* response) override;
  grpc::Status Solve(grpc::ServerContext* context, SolveStream* stream) override;

  // Takes no new views, and waits for the coordinator to checkpoint and close those that are open.
  void Drain();

 private:
  absl::Status StoreUpload(grpc::ServerReader<v1::PutUploadRequest>& reader);

  WorkerResources& resources_;
  const std::string instance_id_;
  std::atomic<bool> draining_ = false;
  std::atomic<bool> outdated_ = false;
  std::atomic<int> sessions_ = 0;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SERVER_WORKER_SERVICE_H_
