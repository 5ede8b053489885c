#include "client/connection.h"

#include <algorithm>
#include <variant>

#include "core/base/clock.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "io/store/view_file.h"
#include "rpc/payload.h"
#include "rpc/sha256.h"

namespace sumcor {
namespace {

constexpr double kFirstContactSeconds = 5;

}  // namespace

std::string NameOf(const JobView& view) {
  const auto* file = std::get_if<WorkerFile>(&view);
  if (file == nullptr) return std::get<View>(view).name;
  return file->options.name.empty() ? StemOf(file->path) : file->options.name;
}

Client::Connection::Connection(ClientOptions options, const Address& address, const TlsFiles& tls)
    : options_(std::move(options)),
      channel_(OpenChannel(address, address.host, tls)),
      stub_(v1::JobService::NewStub(channel_)) {}

// gRPC connects again only while something waits on the channel, and a call alone would wait far
// too long for a silent listener.
grpc_connectivity_state Client::Connection::AwaitReady(double seconds,
                                                       const std::stop_token& stop) const {
  for (const Stopwatch waited;;) {
    const grpc_connectivity_state state = channel_->GetState(true);
    const double patience =
        state == GRPC_CHANNEL_TRANSIENT_FAILURE ? seconds : std::max(seconds, kFirstContactSeconds);
    if (state == GRPC_CHANNEL_READY || waited.seconds() >= patience || stop.stop_requested())
      return state;
    channel_->WaitForStateChange(state, After(0.05));
  }
}

absl::Status Client::Connection::Retry(
    const std::stop_token& stop,
    absl::FunctionRef<grpc::Status(Stub&, grpc::ClientContext&)> call) {
  Stopwatch away;
  for (std::int64_t heard = answers_;;) {
    const grpc_connectivity_state state = AwaitReady(0.2, stop);
    if (stop.stop_requested()) return absl::CancelledError("interrupted");
    if (answers_ == 0 && state == GRPC_CHANNEL_CONNECTING) return Unreachable("it does not answer");
    grpc::ClientContext context;
    if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
    const std::stop_callback cancel(stop, [&] { context.TryCancel(); });
    const grpc::Status status = call(*stub_, context);
    const grpc::StatusCode code = status.error_code();
    if (code != grpc::UNAVAILABLE && code != grpc::CANCELLED && code != grpc::DEADLINE_EXCEEDED &&
        code != grpc::UNKNOWN) {
      Heard();
      return code == grpc::UNIMPLEMENTED ? absl::UnimplementedError(
                                               "the coordinator is too old for this. Upgrade it, "
                                               "or check that the address is not a worker's")
                                         : FromGrpc(status);
    }
    if (const std::int64_t now = answers_; std::exchange(heard, now) != now) away = {};
    if (!Pause(stop, 0.05)) return absl::CancelledError("interrupted");
    if (away.seconds() > (heard > 0 ? options_.reconnect_seconds
                                    : std::min(options_.reconnect_seconds, kFirstContactSeconds)))
      return Unreachable(status.error_message());
  }
}

absl::StatusOr<std::string> Client::Connection::Upload(const std::string& label,
                                                       absl::FunctionRef<void(Sink)> write,
                                                       const std::stop_token& stop) {
  std::uint64_t total = 0;
  Sha256 hash;
  write([&](std::string_view bytes) {
    total += bytes.size();
    hash.Add(bytes);
  });
  v1::FindUploadRequest find;
  find.set_sha256(hash.Hex());
  const auto found = Unary(&Stub::FindUpload, find, stop);
  if (found.ok() && !found->upload_id().empty()) return found->upload_id();
  if (!absl::IsUnimplemented(found.status())) RETURN_IF_ERROR(found.status());

  v1::UploadViewResponse response;
  std::int64_t most_chunks = 0;
  const absl::Status status = Retry(stop, [&](Stub& stub, grpc::ClientContext& context) {
    const auto writer = stub.UploadView(&context, &response);
    v1::UploadViewRequest request;
    request.set_total_bytes(total);
    bool open = true;
    std::int64_t chunks = 0;
    write([&](std::string_view bytes) {
      while (open && !bytes.empty()) {
        const std::string_view part = bytes.substr(0, kChunkBytes - request.data().size());
        request.mutable_data()->append(part);
        bytes.remove_prefix(part.size());
        if (request.data().size() < kChunkBytes) continue;
        open = writer->Write(request);
        request.clear_data();
        // Getting further than before is as good as an answer.
        if (open && ++chunks > most_chunks) {
          most_chunks = chunks;
          Heard();
        }
      }
    });
    if (open && writer->Write(request)) writer->WritesDone();
    return writer->Finish();
  });
  RETURN_IF_ERROR(absl::IsResourceExhausted(status) ? At(label, status) : status);
  return response.upload_id();
}

absl::StatusOr<v1::SubmitJobResponse> Client::Connection::Submit(const std::vector<JobView>& views,
                                                                 v1::SubmitJobRequest& request,
                                                                 const std::stop_token& stop) {
  constexpr int kUploadsAtOnce = 3;
  std::vector<v1::ViewSpec*> specs;
  for (const JobView& view : views) {
    v1::ViewSpec& spec = *specs.emplace_back(request.mutable_spec()->add_views());
    spec.set_name(NameOf(view));
    if (const auto* file = std::get_if<WorkerFile>(&view)) {
      spec.set_worker_path(WireText(file->path));
      spec.set_worker(WireText(file->worker));
      *spec.mutable_read_options() = ToWire(ListReadOptions(file->options));
    } else {
      spec.set_file_name(WireText(std::get<View>(view).source));
    }
  }
  // One upload can travel while the coordinator stores another.
  ThreadPool uploaders(kUploadsAtOnce, ThreadPool::Idle::kSleep);
  std::atomic<bool> failed = false;
  RETURN_IF_ERROR(uploaders.TryFor(std::ssize(views), [&](std::int64_t i) -> absl::Status {
    const auto* view = std::get_if<View>(&views[i]);
    if (view == nullptr || failed) return absl::OkStatus();
    RETURN_IF_ERROR(CheckView(*view));
    const absl::StatusOr<std::string> id = Upload(
        Label(*view), [&](Sink sink) { WriteViewFile(*view, sink); }, stop);
    id.ok() ? specs[i]->set_upload_id(*id) : failed.store(true);
    return id.status();
  }));
  return Unary(&Stub::SubmitJob, request, stop);
}

absl::Status Client::Connection::Complete(v1::Job& job, const std::stop_token& stop) {
  if (!job.summary_left_out()) return absl::OkStatus();
  ASSIGN_OR_RETURN(
      *(job.spec().inspect() ? job.mutable_inspection_json() : job.mutable_summary_json()),
      Download(&Stub::DownloadSummary, job.id(), stop));
  return absl::OkStatus();
}

absl::Status Client::Connection::Abandon(const std::string& id) {
  Retry({}, [&](Stub& stub, grpc::ClientContext& context) {
    context.set_deadline(After(kFirstContactSeconds));
    v1::CancelJobResponse response;
    stub.CancelJob(&context, About<v1::CancelJobRequest>(id), &response);
    return grpc::Status::OK;
  }).IgnoreError();
  return absl::CancelledError(fmt::format("interrupted, so job {} was asked to cancel", id));
}

absl::Status Client::Connection::Unreachable(std::string_view reason) const {
  return MarkedStatus(
      absl::StatusCode::kUnavailable,
      fmt::format("cannot reach the coordinator at {} ({}). Check that it runs, and {}",
                  options_.coordinator, reason,
                  options_.tls_ca.empty() ? "give ‹--tls-ca› if it uses TLS"
                                          : "that ‹--tls-ca› signed its certificate"));
}

}  // namespace sumcor
