#include <algorithm>
#include <atomic>
#include <functional>
#include <stop_token>
#include <variant>

#include <absl/functional/function_ref.h>
#include <grpcpp/channel.h>

#include "client/connection.h"
#include "coordinator/fit.h"
#include "coordinator/plan/view_penalties.h"
#include "coordinator/solver/option_checks.h"
#include "coordinator/solver/warm_start.h"
#include "core/base/clock.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/thread_pool.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "io/store/model_file.h"
#include "io/store/slim_model.h"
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

using Stub = Client::Connection::Stub;

template <typename T>
std::optional<T> If(bool there, T value) {
  return there ? std::optional(value) : std::nullopt;
}

JobResult FromWire(const v1::JobResult& wire) {
  return {wire.termination(),
          wire.components(),
          wire.captured(),
          If(wire.has_holdout_captured(), wire.holdout_captured()),
          If(wire.has_holdout_balanced_error(), wire.holdout_balanced_error()),
          If(wire.has_holdout_r_squared(), wire.holdout_r_squared()),
          wire.warnings()};
}

absl::Status SetLabels(const std::map<std::string, std::string>& labels,
                       google::protobuf::Map<std::string, std::string>& wire) {
  for (const auto& [key, value] : labels) {
    if (WireText(key) != key || WireText(value) != value)
      return BadInput("the label {} must be short UTF-8 text", Quote(key));
    wire[key] = value;
  }
  return absl::OkStatus();
}

Job FromWire(const v1::Job& wire) {
  const v1::JobSpec& spec = wire.spec();
  Job job;
  job.settings = {spec.name(),
                  {spec.labels().begin(), spec.labels().end()},
                  spec.priority(),
                  spec.timeout_seconds(),
                  If(spec.has_ttl_seconds(), spec.ttl_seconds())};
  job.owner = wire.owner();
  job.options = sumcor::FromWire(spec.options());
  if (spec.plan_version() > 0)
    job.options.emplace_back("plan-version", std::to_string(spec.plan_version()));
  job.started = If(wire.has_start_time(), sumcor::FromWire(wire.start_time()));
  job.ended = If(wire.has_end_time(), sumcor::FromWire(wire.end_time()));
  job.run_seconds = wire.run_seconds();
  job.queue_position = wire.queue_position();
  job.phase = wire.phase();
  job.preemptions = wire.preemptions();
  job.result = If(wire.has_result(), FromWire(wire.result()));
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

absl::StatusOr<Job> Whole(Client::Connection& connection, v1::Job wire,
                          const std::stop_token& stop) {
  RETURN_IF_ERROR(connection.Complete(wire, stop));
  return FromWire(wire);
}

// Gives `take` every page from `token` on.
template <typename Request, typename Response, typename Take>
absl::Status ForPages(Client::Connection& connection,
                      grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                      const std::string& id, const std::string& token, const std::stop_token& stop,
                      Take take) {
  auto request = About<Request>(id);
  request.set_page_size(1000);
  for (request.set_page_token(token); !request.page_token().empty();) {
    ASSIGN_OR_RETURN(const Response page, connection.Unary(method, request, stop));
    take(page);
    request.set_page_token(page.next_page_token());
  }
  return absl::OkStatus();
}

}  // namespace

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
                                   const std::string& idempotency_key, const std::stop_token& stop,
                                   const JobSettings& settings) const {
  std::vector<std::string> names(views.size());
  std::transform(views.begin(), views.end(), names.begin(), NameOf);
  RETURN_IF_ERROR(PenaltiesFor(options, names).status());
  RETURN_IF_ERROR(CheckRunsOnCluster(options));
  RETURN_IF_ERROR(CheckStart(options, names));
  if (WireText(idempotency_key) != idempotency_key)
    return BadInput("the idempotency key must be short UTF-8 text");
  if (WireText(settings.name) != settings.name)
    return BadInput("a job's name must be short UTF-8 text");
  std::vector<View> here;
  for (const JobView& view : views) {
    if (const auto* local = std::get_if<View>(&view)) here.push_back(*local);
  }
  if (here.size() == views.size())
    RETURN_IF_ERROR(CatchingBadAlloc([&] { return CheckFit(std::move(here), options); }).status());
  v1::SubmitJobRequest request;
  // Without a key, a retry after a lost reply would run the job twice.
  request.set_idempotency_key(idempotency_key.empty() ? RandomId(32) : idempotency_key);
  v1::JobSpec& spec = *request.mutable_spec();
  SetOptions(options, spec);
  if (options.warm_start) {
    const auto write = [&](Sink sink) { WriteSlimModel(*options.warm_start, names, sink); };
    ASSIGN_OR_RETURN(*spec.mutable_start_upload_id(),
                     connection_->Upload("the model to start from", write, stop));
  }
  spec.set_name(settings.name);
  RETURN_IF_ERROR(SetLabels(settings.labels, *spec.mutable_labels()));
  spec.set_priority(settings.priority);
  spec.set_timeout_seconds(settings.timeout_seconds);
  if (settings.ttl_seconds) spec.set_ttl_seconds(*settings.ttl_seconds);
  ASSIGN_OR_RETURN(const v1::SubmitJobResponse response, connection_->Submit(views, request, stop));
  ASSIGN_OR_RETURN(Job job, Whole(*connection_, response.job(), stop));
  job.joined = response.joined() && !idempotency_key.empty();
  return job;
}

absl::StatusOr<Inspection> Client::Inspect(const std::vector<JobView>& views,
                                           const std::stop_token& stop) const {
  v1::SubmitJobRequest request;
  request.set_idempotency_key(RandomId(32));
  request.mutable_spec()->set_inspect(true);
  ASSIGN_OR_RETURN(const v1::SubmitJobResponse submitted,
                   connection_->Submit(views, request, stop));
  const Job job = FromWire(submitted.job());
  const absl::StatusOr<Job> ended = Watch(job.id, nullptr, stop);
  if (stop.stop_requested()) return connection_->Abandon(job.id);
  RETURN_IF_ERROR(ended.status());
  ASSIGN_OR_RETURN(auto response,
                   connection_->Unary(&Stub::GetJob, About<v1::GetJobRequest>(job.id), stop));
  RETURN_IF_ERROR(connection_->Complete(*response.mutable_job(), stop));
  Delete(job.id, stop).IgnoreError();
  RETURN_IF_ERROR(ended->outcome);
  std::optional<Inspection> inspection = InspectionFromJson(response.job().inspection_json());
  if (!inspection)
    return absl::UnimplementedError("the coordinator cannot inspect views. Upgrade it");
  return *std::move(inspection);
}

absl::StatusOr<Job> Client::Get(const std::string& id, const std::stop_token& stop) const {
  ASSIGN_OR_RETURN(const auto response,
                   connection_->Unary(&Stub::GetJob, About<v1::GetJobRequest>(id), stop));
  return Whole(*connection_, response.job(), stop);
}

absl::StatusOr<Job> Client::Cancel(const std::string& id, const std::stop_token& stop) const {
  ASSIGN_OR_RETURN(const auto response,
                   connection_->Unary(&Stub::CancelJob, About<v1::CancelJobRequest>(id), stop));
  return Whole(*connection_, response.job(), stop);
}

absl::Status Client::Delete(const std::string& id, const std::stop_token& stop) const {
  return connection_->Unary(&Stub::DeleteJob, About<v1::DeleteJobRequest>(id), stop).status();
}

absl::StatusOr<JobPage> Client::List(int page_size, const std::string& page_token,
                                     const std::stop_token& stop, const JobFilter& filter) const {
  v1::ListJobsRequest request;
  for (const JobState state : filter.states)
    request.add_states(static_cast<v1::JobState>(static_cast<int>(state) + v1::JOB_STATE_QUEUED));
  RETURN_IF_ERROR(SetLabels(filter.labels, *request.mutable_labels()));
  request.set_owner(WireText(filter.owner));
  request.set_page_size(page_size);
  request.set_page_token(WireText(page_token));
  ASSIGN_OR_RETURN(const auto response, connection_->Unary(&Stub::ListJobs, request, stop));
  JobPage page{{}, response.next_page_token()};
  const bool filtered = !filter.states.empty() || !filter.labels.empty() || !filter.owner.empty();
  for (const v1::Job& job : response.jobs()) {
    // It would ignore the filter, by which the caller may be about to delete jobs.
    if (filtered && job.owner().empty())
      return absl::UnimplementedError("the coordinator is too old to filter jobs. Upgrade it");
    page.jobs.push_back(FromWire(job));
  }
  return page;
}

absl::StatusOr<std::vector<JobEvent>> Client::Events(const std::string& id,
                                                     const std::stop_token& stop) const {
  std::vector<JobEvent> events;
  RETURN_IF_ERROR(
      ForPages(*connection_, &Stub::ListJobEvents, id, "0", stop,
               [&](const v1::ListJobEventsResponse& page) {
                 for (const v1::JobEvent& event : page.events())
                   events.push_back({FromWire(event.time()), event.kind(), event.text()});
               }));
  return events;
}

absl::StatusOr<std::vector<Progress>> Client::History(const std::string& id, int first,
                                                      const std::stop_token& stop) const {
  std::vector<Progress> history;
  RETURN_IF_ERROR(ForPages(*connection_, &Stub::ListJobIterations, id, std::to_string(first), stop,
                           [&](const v1::ListJobIterationsResponse& page) {
                             for (const v1::JobProgress& progress : page.iterations())
                               history.push_back(FromWire(progress));
                           }));
  return history;
}

absl::StatusOr<ClusterStatus> Client::Cluster(const std::stop_token& stop) const {
  ASSIGN_OR_RETURN(const auto wire,
                   connection_->Unary(&Stub::GetCluster, v1::GetClusterRequest(), stop));
  ClusterStatus status{{},
                       wire.user(),
                       wire.admin(),
                       wire.queued_jobs(),
                       wire.running_jobs(),
                       wire.max_running_jobs()};
  for (const auto& server : wire.servers())
    status.servers.push_back({server.role(), server.address(), server.trouble(),
                              server.memory_limit_bytes(), server.memory_reserved_bytes(),
                              server.disk_free_bytes()});
  return status;
}

absl::StatusOr<Job> Client::Watch(const std::string& id,
                                  const std::function<void(const Job&)>& on_update,
                                  const std::stop_token& stop) const {
  v1::WatchJobResponse update;
  RETURN_IF_ERROR(
      connection_->Retry(stop, [&](Connection::Stub& stub, grpc::ClientContext& context) {
        const auto reader = stub.WatchJob(&context, About<v1::WatchJobRequest>(id));
        while (reader->Read(&update)) {
          connection_->Heard();
          if (on_update) on_update(FromWire(update.job()));
        }
        return reader->Finish();
      }));
  return Whole(*connection_, update.job(), stop);
}

absl::StatusOr<Model> Client::Download(const std::string& id, const std::stop_token& stop) const {
  return CatchingBadAlloc([&]() -> absl::StatusOr<Model> {
    ASSIGN_OR_RETURN(const Job job, Get(id, stop));
    ASSIGN_OR_RETURN(const std::string bytes,
                     connection_->Download(&Stub::DownloadModel, id, stop));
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
