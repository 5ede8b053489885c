#include "coordinator/server/worker_calls.h"

#include "core/base/status.h"
#include "io/base/file.h"
#include "rpc/convert.h"
#include "rpc/payload.h"

namespace sumcor {

absl::Status Call::Explain(const grpc::Status& status) const {
  const grpc::StatusCode code = status.error_code();
  if (status.ok()) return absl::OkStatus();
  if (stop_.stop_requested()) return absl::CancelledError("the job was stopped");
  // gRPC reports a broken connection under each of these.
  if (code != grpc::UNAVAILABLE && code != grpc::CANCELLED && code != grpc::DEADLINE_EXCEEDED &&
      code != grpc::UNKNOWN) {
    return At(peer_.title(), FromGrpc(status));
  }
  if (status.error_message() == kShardLeft)
    return absl::UnavailableError(peer_.title() + " " + kShardLeft);
  std::string trouble = peer_.health().trouble;
  if (trouble.empty()) trouble = fmt::format("was lost ({})", status.error_message());
  peer_.Suspect(trouble);
  return absl::UnavailableError(peer_.title() + " " + trouble);
}

absl::Status ProvideUpload(Peer& worker, const v1::SolveRequest::Open& open,
                           const std::filesystem::path& file, const std::stop_token& stop,
                           ServerMetrics& metrics) {
  absl::Status found = Locate(worker, open.coordinator_id(), open.view(), false, stop).status();
  if (!absl::IsNotFound(found)) return found;
  Call call(worker, stop);
  v1::PutUploadResponse response;
  const auto stream = worker.stub().PutUpload(call.context(), &response);
  v1::PutUploadRequest request;
  request.set_coordinator_id(open.coordinator_id());
  request.set_upload_id(open.view().upload_id());
  PieceWriter writer(*stream, request);
  const absl::Status read =
      ReadInPieces(file, kChunkBytes, [&](std::string_view piece, std::uint64_t total) {
        metrics.AddSent(Traffic::kView, piece.size());
        return writer.Write(piece, total);
      });
  stream->WritesDone();
  const grpc::Status ending = stream->Finish();
  std::error_code ignored;
  if (ending.error_code() == grpc::FAILED_PRECONDITION)
    worker.NoteFull(static_cast<std::int64_t>(std::filesystem::file_size(file, ignored)),
                    Message(call.Explain(ending)));
  if (read.ok()) return call.Explain(ending);
  return absl::DataLossError("the coordinator has lost an uploaded view. Submit the job again");
}

absl::StatusOr<v1::LocateResponse> Locate(Peer& worker, const std::string& coordinator_id,
                                          const v1::ViewSpec& view, bool want_digest,
                                          const std::stop_token& stop) {
  v1::LocateRequest request;
  request.set_coordinator_id(coordinator_id);
  *request.mutable_view() = view;
  request.set_want_digest(want_digest);
  v1::LocateResponse response;
  Call call(worker, stop);
  call.context()->set_deadline(After(want_digest ? 3600 : 60));
  RETURN_IF_ERROR(call.Explain(worker.stub().Locate(call.context(), request, &response)));
  return response;
}

}  // namespace sumcor
