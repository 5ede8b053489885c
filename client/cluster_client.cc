#include <algorithm>
#include <atomic>
#include <functional>
#include <stop_token>
#include <variant>

#include <absl/functional/function_ref.h>
#include <grpcpp/channel.h>

#include "coordinator/plan/view_penalties.h"
#include "coordinator/solver/option_checks.h"
#include "core/base/clock.h"
#include "core/base/status.h"
#include "core/base/thread_pool.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/linalg/simd-inl.h"
#include "io/store/model_file.h"
#include "io/store/view_file.h"
#include "rpc/channel.h"
#include "rpc/convert.h"
#include "rpc/ids.h"
#include "rpc/payload.h"
#include "sumcor/client.h"
#include "sumcor/json.h"
#include "sumcor/v1/jobs.grpc.pb.h"

namespace sumcor {
namespace {

constexpr double kFirstContactSeconds = 5;
constexpr double kUnarySeconds = 60;
constexpr int kUploadsAtOnce = 3;

Job FromWire(const v1::Job& wire) {
  Job job;
  job.id = wire.id();
  job.state = static_cast<JobState>(wire.state() - v1::JOB_STATE_QUEUED);
  job.created = wire.create_time().seconds();
  for (const v1::ViewSpec& view : wire.spec().views()) job.views.push_back(view.name());
  job.workers.assign(wire.workers().begin(), wire.workers().end());
  job.progress = sumcor::FromWire(wire.progress());
  job.recoveries = wire.recoveries();
  job.checkpoint_iteration = wire.checkpoint_iteration();
  job.message = wire.message();
  job.waiting = wire.waiting();
  job.step = {wire.step().name(), wire.step().text(), wire.step().done(), wire.step().total()};
  if (job.state == JobState::kCancelled)
    job.outcome = absl::CancelledError(fmt::format(
        "job {} was cancelled. To run it again, delete it or use a new idempotency key", job.id));
  if (job.state == JobState::kFailed) {
    const std::string& marked =
        wire.marked_message().empty() ? wire.message() : wire.marked_message();
    job.outcome = MarkedStatus(static_cast<absl::StatusCode>(wire.error_code()),
                               fmt::format("job {} failed: {}", job.id, marked));
  }
  job.summary = SummaryFromJson(wire.summary_json());
  if (const auto& marked = wire.marked_warnings(); job.summary && !marked.empty())
    job.summary->warnings =
        Warnings::Of({marked.begin(), marked.end()}, job.summary->warnings.codes());
  return job;
}

std::string NameOf(const JobView& view) {
  const auto* file = std::get_if<WorkerFile>(&view);
  if (file == nullptr) return std::get<View>(view).name;
  return file->options.name.empty() ? StemOf(file->path) : file->options.name;
}

template <typename Request>
Request About(const std::string& id) {
  Request request;
  request.set_id(WireText(id));
  return request;
}

}  // namespace

class Client::Connection {
 public:
  using Stub = v1::JobService::Stub;

  Connection(ClientOptions options, const Address& address, const TlsFiles& tls)
      : options_(std::move(options)),
        channel_(OpenChannel(address, address.host, tls)),
        stub_(v1::JobService::NewStub(channel_)) {}

  // Repeats `call` while the coordinator is away. Every call of the API is safe to repeat.
  absl::Status Retry(const std::stop_token& stop,
                     absl::FunctionRef<grpc::Status(Stub&, grpc::ClientContext&)> call) {
    Stopwatch away;
    for (std::int64_t heard = -1;;) {
      if (answers_ == 0 && !AwaitHandshake(stop)) {
        return stop.stop_requested() ? absl::CancelledError("interrupted")
                                     : Unreachable("it does not answer");
      }
      grpc::ClientContext context;
      if (!options_.token.empty()) context.AddMetadata("authorization", "Bearer " + options_.token);
      const std::stop_callback cancel(stop, [&] { context.TryCancel(); });
      const grpc::Status status = call(*stub_, context);
      const grpc::StatusCode code = status.error_code();
      if (code != grpc::UNAVAILABLE && code != grpc::CANCELLED && code != grpc::DEADLINE_EXCEEDED &&
          code != grpc::UNKNOWN) {
        Heard();
        return FromGrpc(status);
      }
      if (const std::int64_t now = answers_; std::exchange(heard, now) != now) away = {};
      if (!Pause(stop, 0.1)) return absl::CancelledError("interrupted");
      if (away.seconds() > (heard > 0
                                ? options_.reconnect_seconds
                                : std::min(options_.reconnect_seconds, kFirstContactSeconds))) {
        return Unreachable(status.error_message());
      }
    }
  }

  template <typename Request, typename Response>
  absl::StatusOr<Response> Unary(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                              Response*),
                                 const Request& request, const std::stop_token& stop) {
    Response response;
    RETURN_IF_ERROR(Retry(stop, [&](Stub& stub, grpc::ClientContext& context) {
      context.set_deadline(After(kUnarySeconds));
      return (stub.*method)(&context, request, &response);
    }));
    return response;
  }

  absl::StatusOr<std::string> Upload(const View& view, const std::stop_token& stop) {
    RETURN_IF_ERROR(CheckView(view));
    std::uint64_t total = 0;
    WriteViewFile(view, [&](std::string_view bytes) { total += bytes.size(); });
    v1::UploadViewResponse response;
    std::int64_t most_chunks = 0;
    const absl::Status status = Retry(stop, [&](Stub& stub, grpc::ClientContext& context) {
      const auto writer = stub.UploadView(&context, &response);
      v1::UploadViewRequest request;
      request.set_total_bytes(total);
      bool open = true;
      std::int64_t chunks = 0;
      WriteViewFile(view, [&](std::string_view bytes) {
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
      if (open && writer->Write(request) && writer->WritesDone() && answers_ == 0) Heard();
      return writer->Finish();
    });
    RETURN_IF_ERROR(absl::IsResourceExhausted(status) ? At(Label(view), status) : status);
    return response.upload_id();
  }

  // Adds the views to `request`, and uploads those in memory.
  absl::StatusOr<Job> Submit(const std::vector<JobView>& views, v1::SubmitJobRequest& request,
                             const std::stop_token& stop) {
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
      const absl::StatusOr<std::string> id = Upload(*view, stop);
      id.ok() ? specs[i]->set_upload_id(*id) : failed.store(true);
      return id.status();
    }));
    ASSIGN_OR_RETURN(const auto response, Unary(&Stub::SubmitJob, request, stop));
    return FromWire(response.job());
  }

  // One try: whoever stopped us will not wait for a coordinator that is away.
  absl::Status Abandon(const std::string& id) {
    Retry({}, [&](Stub& stub, grpc::ClientContext& context) {
      context.set_deadline(After(kFirstContactSeconds));
      v1::CancelJobResponse response;
      stub.CancelJob(&context, About<v1::CancelJobRequest>(id), &response);
      return grpc::Status::OK;
    }).IgnoreError();
    return absl::CancelledError(fmt::format("interrupted, so job {} was asked to cancel", id));
  }

  void Heard() { ++answers_; }

 private:
  // False if connecting has neither worked nor failed in time. gRPC alone would wait far longer.
  bool AwaitHandshake(const std::stop_token& stop) const {
    for (const Stopwatch waited;
         waited.seconds() < kFirstContactSeconds && !stop.stop_requested();) {
      const grpc_connectivity_state state = channel_->GetState(true);
      if (state != GRPC_CHANNEL_IDLE && state != GRPC_CHANNEL_CONNECTING) return true;
      channel_->WaitForStateChange(state, After(0.1));
    }
    return false;
  }

  absl::Status Unreachable(std::string_view reason) const {
    return MarkedStatus(
        absl::StatusCode::kUnavailable,
        fmt::format("cannot reach the coordinator at {} ({}). Check that it runs, and {}",
                    options_.coordinator, reason,
                    options_.tls_ca.empty() ? "give ‹--tls-ca› if it uses TLS"
                                            : "that ‹--tls-ca› signed its certificate"));
  }

  const ClientOptions options_;
  const std::shared_ptr<grpc::ChannelInterface> channel_;
  const std::unique_ptr<Stub> stub_;
  std::atomic<std::int64_t> answers_ = 0;
};

absl::StatusOr<Client> Client::Create(const ClientOptions& given) {
  ClientOptions options = given;
  if (!options.token_file.empty()) {
    ASSIGN_OR_RETURN(options.token, ReadToken(options.token_file));
  }
  ASSIGN_OR_RETURN(const Address address, Address::Parse(options.coordinator));
  ASSIGN_OR_RETURN(const TlsFiles tls, TlsFiles::Read("", "", options.tls_ca));
  if (!options.token.empty()) RETURN_IF_ERROR(CheckToken(options.token));
  if (options.tls_ca.empty() && !options.insecure && !address.IsLoopback()) {
    return BadInput(
        "the coordinator {} is not on loopback, so data would travel as plaintext. Give "
        "‹--tls-ca›, or ‹--insecure›",
        options.coordinator);
  }
  return Client(std::make_shared<Connection>(options, address, tls));
}

absl::StatusOr<Job> Client::Submit(const std::vector<JobView>& views, const FitOptions& options,
                                   const std::string& idempotency_key,
                                   const std::stop_token& stop) const {
  std::vector<std::string> names(views.size());
  std::transform(views.begin(), views.end(), names.begin(), NameOf);
  RETURN_IF_ERROR(PenaltiesFor(options, names).status());
  RETURN_IF_ERROR(CheckRunsOnCluster(options));
  if (WireText(idempotency_key) != idempotency_key)
    return BadInput("the idempotency key must be short UTF-8 text");
  v1::SubmitJobRequest request;
  // Without a key, a retry after a lost reply would run the job twice.
  request.set_idempotency_key(idempotency_key.empty() ? RandomId(32) : idempotency_key);
  SetOptions(options, *request.mutable_spec());
  return connection_->Submit(views, request, stop);
}

absl::StatusOr<Inspection> Client::Inspect(const std::vector<JobView>& views,
                                           const std::stop_token& stop) const {
  v1::SubmitJobRequest request;
  request.set_idempotency_key(RandomId(32));
  request.mutable_spec()->set_inspect(true);
  ASSIGN_OR_RETURN(const Job job, connection_->Submit(views, request, stop));
  const absl::StatusOr<Job> ended = Watch(job.id, nullptr, stop);
  if (stop.stop_requested()) return connection_->Abandon(job.id);
  RETURN_IF_ERROR(ended.status());
  ASSIGN_OR_RETURN(const auto response, connection_->Unary(&Connection::Stub::GetJob,
                                                           About<v1::GetJobRequest>(job.id), stop));
  Delete(job.id, stop).IgnoreError();
  RETURN_IF_ERROR(ended->outcome);
  std::optional<Inspection> inspection = InspectionFromJson(response.job().inspection_json());
  if (!inspection)
    return absl::UnimplementedError("the coordinator cannot inspect views. Upgrade it");
  return *std::move(inspection);
}

absl::StatusOr<Job> Client::Get(const std::string& id, const std::stop_token& stop) const {
  ASSIGN_OR_RETURN(const auto response, connection_->Unary(&Connection::Stub::GetJob,
                                                           About<v1::GetJobRequest>(id), stop));
  return FromWire(response.job());
}

absl::StatusOr<Job> Client::Cancel(const std::string& id, const std::stop_token& stop) const {
  ASSIGN_OR_RETURN(const auto response, connection_->Unary(&Connection::Stub::CancelJob,
                                                           About<v1::CancelJobRequest>(id), stop));
  return FromWire(response.job());
}

absl::Status Client::Delete(const std::string& id, const std::stop_token& stop) const {
  return connection_->Unary(&Connection::Stub::DeleteJob, About<v1::DeleteJobRequest>(id), stop)
      .status();
}

absl::StatusOr<JobPage> Client::List(int page_size, const std::string& page_token,
                                     const std::stop_token& stop) const {
  v1::ListJobsRequest request;
  request.set_page_size(page_size);
  request.set_page_token(WireText(page_token));
  ASSIGN_OR_RETURN(const auto response,
                   connection_->Unary(&Connection::Stub::ListJobs, request, stop));
  JobPage page{{}, response.next_page_token()};
  for (const v1::Job& job : response.jobs()) page.jobs.push_back(FromWire(job));
  return page;
}

absl::StatusOr<Job> Client::Watch(const std::string& id,
                                  const std::function<void(const Job&)>& on_update,
                                  const std::stop_token& stop) const {
  Job job;
  RETURN_IF_ERROR(
      connection_->Retry(stop, [&](Connection::Stub& stub, grpc::ClientContext& context) {
        const auto reader = stub.WatchJob(&context, About<v1::WatchJobRequest>(id));
        for (v1::WatchJobResponse update; reader->Read(&update);) {
          connection_->Heard();
          job = FromWire(update.job());
          if (on_update) on_update(job);
        }
        return reader->Finish();
      }));
  return job;
}

absl::StatusOr<Model> Client::Download(const std::string& id, const std::stop_token& stop) const {
  return CatchingBadAlloc([&]() -> absl::StatusOr<Model> {
    ASSIGN_OR_RETURN(const Job job, Get(id, stop));
    std::string bytes;
    RETURN_IF_ERROR(
        connection_->Retry(stop, [&](Connection::Stub& stub, grpc::ClientContext& context) {
          bytes.clear();
          const auto reader = stub.DownloadModel(&context, About<v1::DownloadModelRequest>(id));
          for (v1::DownloadModelResponse part; reader->Read(&part);) bytes += part.data();
          return reader->Finish();
        }));
    absl::StatusOr<ModelData> model = ParseModel(bytes);
    if (!model.ok())
      return absl::DataLossError(fmt::format("job {}: {}", id, Message(model.status())));
    // It has what a model file leaves out.
    if (job.summary && job.summary->views.size() == model->views.size())
      model->summary = *job.summary;
    return Model(std::make_shared<const ModelData>(*std::move(model)));
  });
}

absl::StatusOr<Model> Client::Collect(const std::string& id,
                                      const std::function<void(const Job&)>& on_update,
                                      const std::stop_token& stop) const {
  const absl::StatusOr<Job> ended = Watch(id, on_update, stop);
  if (stop.stop_requested()) return connection_->Abandon(id);
  RETURN_IF_ERROR(ended.status());
  RETURN_IF_ERROR(ended->outcome);
  return Download(id, stop);
}

}  // namespace sumcor
