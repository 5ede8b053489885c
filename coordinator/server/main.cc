#include <algorithm>

#include "coordinator/server/job_runner.h"
#include "coordinator/server/job_service.h"
#include "coordinator/server/shard_service.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "rpc/server.h"

namespace sumcor {
namespace {

constexpr int kDefaultPort = 7070;
constexpr int kDefaultShardPort = 7072;

std::vector<Flag> LeaderFlags() {
  const Arity optional = Arity::kOptional;
  return {{"--workers", "ADDR,...",
           "The workers; a DNS name stands for all its addresses (required)", Arity::kAny},
          {"--shards", "ADDR,...",
           "Shards that hold the rows of every job in this coordinator's place", Arity::kAny},
          {"--shard", "", "Serve as a shard of another coordinator, by default on port 7072"},
          {"--token-file", "FILE", "An admin's bearer token, which clients must send", optional,
           "Security"},
          {"--users-file", "FILE",
           "A line for each user: NAME TOKEN [admin]. It is read again when it changes", optional,
           "Security"},
          {"--default-ttl", "SECONDS",
           "Delete a job this long after it ends, unless it has its own --ttl (default: jobs stay)",
           optional, "Limits"},
          {"--max-upload-size", "SIZE", "Of one view (default: 8G)", optional, "Limits"},
          {"--max-pending-size", "SIZE",
           "Of each user's uploads that no job has claimed (default: 32G)", optional, "Limits"},
          {"--max-views", "N", "In one job (default: 64)", optional, "Limits"},
          {"--max-components", "K", "In one job (default: 1000)", optional, "Limits"},
          {"--max-queued-jobs", "N", "Jobs that wait for their turn (default: 256)", optional,
           "Limits"},
          {"--max-running-jobs", "N", "Jobs that run at once (default: 2)", optional, "Limits"},
          {"--recovery-timeout", "SECONDS",
           "A job fails after waiting this long for workers or shards (default: 60)", optional,
           "Recovery"},
          {"--stall-timeout", "SECONDS",
           "A job fails if no step finishes in this time (default: 3600)", optional, "Recovery"},
          {"--checkpoint-seconds", "SECONDS",
           "Between checkpoints (default: so that they cost at most 5%)", optional, "Recovery"}};
}

absl::StatusOr<PeerPoolOptions> ReadPoolOptions(const Arguments& arguments,
                                                const ServerOptions& server, Role role) {
  PeerPoolOptions options{role, {}, {server.tls, server.insecure, server.silence_seconds}, ""};
  const std::string flag = std::string(NounOf(role)) + "s";
  if (!arguments.Has(flag)) return options;
  const std::string list = Join(arguments.All(flag), ",");
  for (const std::string_view text : Split(list, ',')) {
    ASSIGN_OR_RETURN(const Address entry, Address::Parse(std::string(Trim(text))));
    if (!options.dialing.Allows(entry)) {
      return BadInput(
          "{} {} is beyond loopback, and would get plaintext. Give --tls-ca, or --insecure",
          NounOf(role), entry.ToString());
    }
    options.entries.push_back(entry);
  }
  return options;
}

absl::StatusOr<RunnerOptions> ReadRunnerOptions(const Arguments& arguments) {
  RunnerOptions options;
  ASSIGN_OR_RETURN(options.recovery_seconds, arguments.Seconds("recovery-timeout", 60, 0));
  ASSIGN_OR_RETURN(options.stall_seconds, arguments.Seconds("stall-timeout", 3600, 0.1));
  if (arguments.Has("checkpoint-seconds")) {
    ASSIGN_OR_RETURN(options.checkpoint_seconds, arguments.Seconds("checkpoint-seconds", 0, 0));
  }
  return options;
}

absl::StatusOr<JobLimits> ReadLimits(const Arguments& arguments) {
  JobLimits limits;
  ASSIGN_OR_RETURN(limits.views, arguments.Integer("max-views", 64, 2, kMaxClusterViews));
  ASSIGN_OR_RETURN(limits.components, arguments.Integer("max-components", 1000, 1, kMaxComponents));
  ASSIGN_OR_RETURN(limits.queued_jobs, arguments.Integer("max-queued-jobs", 256, 1, 100'000));
  ASSIGN_OR_RETURN(limits.running_jobs, arguments.Integer("max-running-jobs", 2, 1, 64));
  if (arguments.Has("default-ttl")) {
    ASSIGN_OR_RETURN(limits.default_ttl_seconds, arguments.Seconds("default-ttl", 0, 0));
  }
  return limits;
}

absl::StatusOr<std::unique_ptr<Users>> OpenUsers(const Arguments& arguments,
                                                 const ServerOptions& server) {
  bool guarded = false;
  for (const char* flag : {"token-file", "users-file"}) {
    if (arguments.Has(flag) && arguments.Get(flag).empty())
      return BadInput("--{} must name a file", flag);
    guarded |= arguments.Has(flag);
  }
  if (guarded || server.insecure || server.listen.IsLoopback())
    return Users::Open(arguments.Get("token-file"), arguments.Get("users-file"));
  return BadInput(
      "--listen {} is beyond loopback, and would take jobs from anyone. Give --token-file, "
      "--users-file or --insecure",
      server.listen.ToString());
}

absl::Status RunShard(const Arguments& arguments) {
  for (const Flag& flag : LeaderFlags()) {
    if (flag.names != "--shard" && arguments.Has(flag.names.substr(2)))
      return BadInput("{} is for the coordinator that leads. Leave out that or --shard",
                      flag.names);
  }
  ASSIGN_OR_RETURN(const ServerOptions server, BeginServer(arguments, kDefaultShardPort));
  return ServeAsShard(server);
}

void AddPoolMetrics(const PeerPool& pool, const std::string& noun, MetricList& list) {
  list.Family("sumcor_" + noun + "_up", "The " + noun + " that take work.")
      .Add(static_cast<double>(pool.Ready().size()));
  list.Family("sumcor_" + noun + "_down", "Addresses in --" + noun + " that do not.")
      .Add(static_cast<double>(pool.Troubles().size()));
}

absl::Status Run(const Arguments& arguments) {
  if (arguments.Has("shard")) return RunShard(arguments);

  if (!arguments.Has("workers")) return BadInput("--workers is required, unless this is a --shard");
  ASSIGN_OR_RETURN(const ServerOptions server, BeginServer(arguments, kDefaultPort));
  ASSIGN_OR_RETURN(const std::unique_ptr<Users> users, OpenUsers(arguments, server));
  ASSIGN_OR_RETURN(PeerPoolOptions pool_options, ReadPoolOptions(arguments, server, Role::kWorker));
  ASSIGN_OR_RETURN(const PeerPoolOptions shard_options,
                   ReadPoolOptions(arguments, server, Role::kShard));
  ASSIGN_OR_RETURN(const RunnerOptions runner_options, ReadRunnerOptions(arguments));
  ASSIGN_OR_RETURN(const JobLimits limits, ReadLimits(arguments));
  ASSIGN_OR_RETURN(const std::int64_t most_upload,
                   arguments.Size("max-upload-size", std::int64_t{8} << 30));
  ASSIGN_OR_RETURN(const std::int64_t most_pending,
                   arguments.Size("max-pending-size", std::int64_t{32} << 30));

  ASSIGN_OR_RETURN(const std::unique_ptr<JobStore> store,
                   JobStore::Open(server.state_dir / "jobs.sqlite"));
  JobFiles files(server.state_dir);
  Uploads uploads(server.state_dir, most_upload, most_pending);
  ASSIGN_OR_RETURN(const std::unique_ptr<JobQueue> jobs,
                   JobQueue::Open(*store, files, uploads, limits));
  pool_options.coordinator_id = store->coordinator_id();
  PeerPool worker_pool(pool_options);
  PeerPool shard_pool(shard_options);
  ThreadPool pool(server.threads, ThreadPool::Idle::kSleep);
  MemoryBudget memory(server.memory_limit);
  const auto metrics = std::make_shared<ServerMetrics>();
  metrics->AddSource([&](MetricList& list) {
    jobs->Describe(list);
    memory.Describe(list);
    uploads.Describe(list);
    list.Family("sumcor_workers_full", "Workers that could not store an upload in the last minute.")
        .Add(static_cast<double>(std::ranges::count_if(
            worker_pool.Ready(), [](const auto& worker) { return !worker->Fullness().empty(); })));
    AddPoolMetrics(worker_pool, "workers", list);
    AddPoolMetrics(shard_pool, "shards", list);
  });
  const RunnerResources resources{*jobs,      files, uploads, worker_pool,
                                  shard_pool, pool,  memory,  *metrics};
  JobRunners runners(runner_options, resources);
  const std::unique_ptr<grpc::Service> service = MakeJobService(*users, resources);
  const auto start = [&] {
    worker_pool.Start([&] { return jobs->LiveUploads(); });
    shard_pool.Start([] { return std::vector<std::string>(); });
    runners.Start(limits.running_jobs);
  };
  const auto drain = [&] {
    runners.Drain();
    worker_pool.Stop();
    shard_pool.Stop();
  };
  return Serve(server, {service.get(), "sumcor.v1.JobService", false, metrics, start, drain});
}

}  // namespace
}  // namespace sumcor

int main(int argc, char** argv) {
  return sumcor::RunCommand(
      {"sumcor-coordinator", "Queues sumcor jobs and runs them on workers.", "",
       sumcor::WithServerFlags(sumcor::kDefaultPort, sumcor::LeaderFlags()), sumcor::Run},
      argc, argv);
}
