#include "worker/server/worker_service.h"

#include <malloc.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "rpc/cancel_watch.h"
#include "rpc/convert.h"
#include "rpc/ids.h"
#include "rpc/log.h"
#include "rpc/payload.h"
#include "rpc/server.h"
#include "worker/server/solve_session.h"

namespace sumcor {

WorkerService::WorkerService(WorkerResources& resources)
    : resources_(resources), instance_id_(RandomId()) {
  resources.metrics.AddSource([this](MetricList& list) {
    list.Family("sumcor_views", "Views that this worker holds.").Add(sessions_);
    resources_.memory.Describe(list);
  });
}

grpc::Status WorkerService::Ping(grpc::ServerContext* /*context*/, const v1::PingRequest* request,
                                 v1::PingResponse* response) {
  resources_.metrics.NoteCoordinator();
  resources_.storage.KeepOnly(request->coordinator_id(), {request->live_upload_ids().begin(),
                                                          request->live_upload_ids().end()});
  response->set_instance_id(instance_id_);
  response->set_draining(draining_);
  response->set_takes_basis_steps(true);
  response->set_protocol_version(kProtocolVersion);
  response->set_memory_limit_bytes(resources_.memory.limit());
  response->set_memory_reserved_bytes(resources_.memory.reserved());
  response->set_disk_free_bytes(resources_.storage.FreeBytes());
  if (request->protocol_version() > kProtocolVersion && !outdated_.exchange(true))
    Log("a coordinator is of a later release, and will give this worker no work. Upgrade it");
  return grpc::Status::OK;
}

grpc::Status WorkerService::Locate(grpc::ServerContext* context, const v1::LocateRequest* request,
                                   v1::LocateResponse* response) {
  const absl::StatusOr<PinnedFile> file =
      resources_.FileOf(request->coordinator_id(), request->view());
  if (!absl::IsNotFound(file.status()))
    LogRefusal("Locate", context->peer(), file.status(), "", "", resources_.metrics);
  if (!file.ok()) return ToGrpc(file.status());
  response->set_bytes(file->size());
  if (request->want_digest()) response->set_digest(file->Digest());
  return grpc::Status::OK;
}

absl::Status WorkerService::StoreUpload(grpc::ServerReader<v1::PutUploadRequest>& reader) {
  v1::PutUploadRequest request;
  if (!reader.Read(&request)) return BadInput("the upload is empty");
  ASSIGN_OR_RETURN(const auto path,
                   resources_.storage.UploadPath(request.coordinator_id(), request.upload_id()));
  const std::uint64_t total = request.chunk().total_bytes();
  RETURN_IF_ERROR(resources_.memory.CheckFits(static_cast<double>(total)));
  const auto no_room = [](const absl::Status& status) {
    return status.ok() ? status : absl::FailedPreconditionError(status.message());
  };
  if (std::cmp_greater(total, resources_.storage.FreeBytes()))
    return no_room(BadInput("its disk has no room for {} more bytes", total));
  const auto created = AtomicFile::Create(path, Durability::kCache);
  RETURN_IF_ERROR(no_room(created.status()));
  const std::unique_ptr<AtomicFile>& file = *created;
  std::uint64_t received = 0;
  do {
    const v1::Chunk& chunk = request.chunk();
    if (chunk.offset() < received) continue;
    if (chunk.offset() > received || chunk.data().size() > total - received) {
      return BadInput("the chunk at byte {} does not continue the upload", chunk.offset());
    }
    file->Append(chunk.data());
    received += chunk.data().size();
    resources_.metrics.AddReceived(Traffic::kView, chunk.data().size());
  } while (reader.Read(&request));
  if (received < total) return BadInput("the upload ended after {} of {} bytes", received, total);
  return no_room(file->Commit());
}

grpc::Status WorkerService::PutUpload(grpc::ServerContext* context,
                                      grpc::ServerReader<v1::PutUploadRequest>* reader,
                                      v1::PutUploadResponse* /*response*/) {
  const absl::Status status = StoreUpload(*reader);
  LogRefusal("PutUpload", context->peer(), status, "", "", resources_.metrics);
  return ToGrpc(status);
}

grpc::Status WorkerService::Solve(grpc::ServerContext* context, SolveStream* stream) {
  v1::SolveRequest first;
  if (const absl::Status read = ReadRound(*stream, 1, first); !read.ok())
    return absl::IsUnavailable(read) ? grpc::Status::OK : ToGrpc(read);
  if (first.has_join())
    return ToMarkedGrpc(resources_.meetings.Join(first.join(), *context, *stream));
  if (draining_) return {grpc::UNAVAILABLE, "it is shutting down"};
  ++sessions_;
  const CancelWatch watch(*context);
  const v1::SolveRequest::Open open = first.open();
  Log("opening view " + Quote(open.view().name()), {"opened", open.job_id(), open.owner()});
  const absl::Status status = RunSession(resources_, *stream, std::move(first), watch.token());
  LogRefusal("Solve", context->peer(), status, open.job_id(), open.owner(), resources_.metrics);
  Log("closed view " + Quote(open.view().name()), {"closed", open.job_id(), open.owner()});
  if (--sessions_ == 0) malloc_trim(0);
  return ToMarkedGrpc(status);
}

void WorkerService::Drain() {
  draining_ = true;
  AwaitDrained(sessions_);
}

}  // namespace sumcor
