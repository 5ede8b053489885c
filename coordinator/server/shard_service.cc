#include "coordinator/server/shard_service.h"

#include <malloc.h>

#include <atomic>
#include <map>
#include <memory>
#include <optional>

#include "coordinator/fit.h"
#include "coordinator/jobs/job_validation.h"
#include "coordinator/server/remote_view.h"
#include "coordinator/server/team_pieces.h"
#include "coordinator/solver/option_checks.h"
#include "core/base/interruption.h"
#include "rpc/cancel_watch.h"
#include "rpc/convert.h"
#include "rpc/ids.h"
#include "rpc/log.h"
#include "rpc/memory_budget.h"
#include "sumcor/json.h"

namespace sumcor {
namespace {

using RunStream = grpc::ServerReaderWriter<v1::RunResponse, v1::RunRequest>;
using Start = v1::RunRequest::Start;

// A shard's end of a team.
class LeaderLink final : public Team {
 public:
  LeaderLink(const Start& start, RunStream& stream)
      : Team(start.shard(), start.shards()), stream_(stream) {}

 private:
  void Send(int /*member*/, std::string_view bytes) override {
    if (!SendPieces<v1::RunResponse>(stream_, bytes)) throw Interrupted();
  }
  std::string Receive(int /*member*/) override {
    v1::RunRequest last;
    std::optional<std::string> bytes = ReceivePieces(stream_, last);
    if (!bytes) throw Interrupted();
    return *std::move(bytes);
  }

  RunStream& stream_;
};

class ShardService final : public v1::ShardService::Service {
 public:
  ShardService(const ServerOptions& server, ServerMetrics& metrics)
      : dialing_{server.tls, server.insecure, server.silence_seconds},
        pool_(server.threads, ThreadPool::Idle::kSleep),
        memory_(server.memory_limit),
        metrics_(metrics) {
    metrics.AddSource([this](MetricList& list) {
      list.Family("sumcor_shard_jobs", "Jobs of which this shard holds rows.").Add(jobs_);
      list.Family("sumcor_shard_join_failures_total",
                  "Times that it could not reach a job's workers.")
          .Add(join_failures_);
      memory_.Describe(list);
    });
  }

  grpc::Status Check(grpc::ServerContext* /*context*/, const v1::CheckRequest* /*request*/,
                     v1::CheckResponse* response) override {
    metrics_.NoteCoordinator();
    response->set_instance_id(instance_id_);
    response->set_draining(draining_);
    response->set_build(build_);
    return grpc::Status::OK;
  }

  grpc::Status Run(grpc::ServerContext* context, RunStream* stream) override {
    if (draining_) return {grpc::UNAVAILABLE, "it is shutting down"};
    v1::RunRequest request;
    if (!stream->Read(&request)) return grpc::Status::OK;
    const Start start = request.start();
    if (start.shard() < 1 || start.shard() > start.shards() || start.shards() > kMaxShards ||
        start.views_size() < 2 || start.views_size() > kMaxClusterViews)
      return ToGrpc(BadInput("the numbers of shards or views are out of range"));
    if (start.build() != build_)
      return {grpc::UNAVAILABLE, "it is another build than the coordinator"};
    ++jobs_;
    Log(fmt::format("taking part {} of {}", start.shard(), start.shards()),
        {"opened", start.job_id(), start.owner()});
    const CancelWatch watch(*context);
    const InterruptionScope scope(&watch.token());
    LeaderLink team(start, *stream);
    RemoteSetup setup{watch.token(), metrics_, &team};
    ViewSources views(start.views_size());
    absl::Status status = CatchingBadAlloc(
        [&] { return CatchingInterruption([&] { return Fit(start, setup, views); }); });
    if (team.out_of_step())
      status = absl::UnavailableError("it fell out of step with the coordinator");
    status = memory_.Blame(start.job_id(), status);
    LogRefusal("Run", context->peer(), status, start.job_id(), start.owner(), metrics_);
    // The leader knows why a fit was stopped, and may still be saving it.
    if (!status.ok() && !absl::IsCancelled(status)) {
      v1::RunResponse response;
      response.mutable_failure()->set_code(static_cast<int>(status.code()));
      const bool own = absl::IsUnavailable(status);
      response.mutable_failure()->set_marked_message(
          WireText(MarkedMessage(own ? At(start.name(), status) : status)));
      stream->Write(response);
    }
    // The views stay open until the leader has heard, or their workers would report a loss first.
    while (stream->Read(&request)) {
    }
    views.clear();
    Log("closed its part", {"closed", start.job_id(), start.owner()});
    if (--jobs_ == 0) malloc_trim(0);
    return grpc::Status::OK;
  }

  // Takes no new jobs, and waits for the leader to checkpoint and end those that run.
  void Drain() {
    draining_ = true;
    AwaitDrained(jobs_);
  }

 private:
  absl::StatusOr<std::shared_ptr<Peer>> Dial(const v1::RunRequest::View& view) const {
    ASSIGN_OR_RETURN(const Address entry, Address::Parse(view.worker()));
    ASSIGN_OR_RETURN(const Address numeric, Address::Parse(view.numeric_address()));
    if (!dialing_.Allows(numeric)) {
      return absl::FailedPreconditionError(fmt::format(
          "worker {} is beyond a shard's loopback. Give the shards --tls-ca, or --insecure",
          view.worker()));
    }
    return std::make_shared<Peer>(Role::kWorker, entry, numeric, dialing_);
  }

  absl::Status Fit(const Start& start, RemoteSetup& setup, ViewSources& views) {
    ASSIGN_OR_RETURN(FitOptions options, ParseOptions(FromWire(start.options())));
    if (std::optional<Summary> summary = SummaryFromJson(start.start_summary_json()))
      options.warm_start = std::make_shared<const ModelData>(ModelData{{}, *std::move(summary)});
    RETURN_IF_ERROR(CheckRunsOnCluster(options));
    std::map<std::string, std::shared_ptr<Peer>> workers;
    for (const v1::RunRequest::View& view : start.views()) {
      if (workers.contains(view.numeric_address())) continue;
      ASSIGN_OR_RETURN(workers[view.numeric_address()], Dial(view));
    }
    ThreadPool callers(start.views_size(), ThreadPool::Idle::kSleep);
    const absl::Status joined =
        callers.TryFor(start.views_size(), [&](std::int64_t i) -> absl::Status {
          const v1::RunRequest::View& view = start.views(static_cast<int>(i));
          v1::SolveRequest first;
          first.mutable_join()->set_session_id(view.session_id());
          first.mutable_join()->set_shard(start.shard());
          ASSIGN_OR_RETURN(views[i],
                           OpenRemoteView(workers.at(view.numeric_address()), first, setup));
          return absl::OkStatus();
        });
    if (absl::IsUnavailable(joined)) ++join_failures_;
    RETURN_IF_ERROR(joined);
    MemoryBudget::Claim claim(memory_, start.job_id());
    const auto charge = [&](Phase phase, double seconds) { metrics_.AddSeconds(phase, seconds); };
    return FitSources(
               views, options,
               {.executor = {pool_, callers, charge, setup.team},
                .finish_when_stopped = false,
                .check_memory = [&](double bytes) { return At(start.name(), claim.Set(bytes)); }})
        .status();
  }

  const Dialing dialing_;
  const std::string instance_id_ = RandomId();
  const std::uint64_t build_ = BuildId();
  ThreadPool pool_;
  MemoryBudget memory_;
  ServerMetrics& metrics_;
  std::atomic<bool> draining_ = false;
  std::atomic<int> jobs_ = 0;
  std::atomic<int> join_failures_ = 0;
};

}  // namespace

absl::Status ServeAsShard(const ServerOptions& server) {
  const auto metrics = std::make_shared<ServerMetrics>();
  ShardService service(server, *metrics);
  return Serve(server, {&service, v1::ShardService::service_full_name(), true, metrics, [] {},
                        [&] { service.Drain(); }});
}

}  // namespace sumcor
