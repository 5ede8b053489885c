#include "rpc/server.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/file.h>

#include <algorithm>
#include <csignal>
#include <ctime>
#include <thread>

#include <absl/synchronization/mutex.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>
#include <prometheus/exposer.h>
#include <prometheus/registry.h>

#include "core/base/clock.h"
#include "core/base/message_text.h"
#include "core/base/resources.h"
#include "core/base/status.h"
#include "rpc/log.h"

namespace sumcor {
namespace {

// Each open stream takes one.
constexpr int kMaxThreads = 8192;

sigset_t StopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  return signals;
}

absl::Status LockFolder(const std::filesystem::path& folder) {
  std::error_code error;
  if (std::filesystem::create_directories(folder, error)) {
    std::filesystem::permissions(folder, std::filesystem::perms::owner_all, error);
  }
  const int descriptor = open((folder / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (descriptor < 0) {
    return BadInput("cannot write in --state-dir {}: {}. Name a writable folder", folder.string(),
                    std::generic_category().message(errno));
  }
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return absl::OkStatus();
  return BadInput(
      "--state-dir {} is in use by another sumcor server. Stop that one, or give each its own "
      "folder",
      folder.string());
}

absl::Status CheckExposure(const ServerOptions& options, bool public_metrics) {
  if (options.insecure) return absl::OkStatus();
  if (!options.tls.has_certificate() && !options.listen.IsLoopback()) {
    return BadInput(
        "--listen {} is beyond loopback, and would be plaintext. Give --tls-cert and --tls-key, or "
        "--insecure",
        options.listen.ToString());
  }
  if (options.metrics && !public_metrics && !options.metrics->IsLoopback()) {
    return BadInput(
        "--metrics {} is beyond loopback, and metrics are plain HTTP. Give --public-metrics or "
        "--insecure",
        options.metrics->ToString());
  }
  return absl::OkStatus();
}

void AddCommonMetrics(const ServerOptions& options, const Served& served) {
  served.metrics->AddSource([options, led = served.require_client_certificate,
                             metrics = served.metrics.get()](MetricList& list) {
    std::error_code unknown;
    list.Family("sumcor_disk_free_bytes", "What one more file in the state folder could take.")
        .Add(static_cast<double>(FreeDiskBytes(options.state_dir)));
    list.Family("sumcor_disk_size_bytes", "The size of the state folder's file system.")
        .Add(static_cast<double>(std::filesystem::space(options.state_dir, unknown).capacity));
    if (led)
      list.Family("sumcor_coordinator_silence_seconds",
                  "Since a coordinator last reached this server.")
          .Add(metrics->silence_seconds());
    if (options.tls.has_certificate())
      list.Family("sumcor_certificate_remaining_seconds",
                  "Until --tls-cert expires; 0 if it is unusable.")
          .Add(options.tls.SecondsLeft().value_or(0));
  });
}

absl::StatusOr<prometheus::Exposer*> Expose(const Address& address) {
  try {
    const std::vector<Address> numeric = address.Resolve();
    // A connection holds a thread, so there are many, and one that says nothing is soon closed.
    return new prometheus::Exposer(std::vector<std::string>{
        "listening_ports", (numeric.empty() ? address : numeric[0]).ToString(), "num_threads", "32",
        "request_timeout_ms", "2000"});
  } catch (const std::exception&) {
    return absl::UnavailableError(
        fmt::format("cannot listen on --metrics {}. Is the port in use?", address.ToString()));
  }
}

}  // namespace

void AwaitDrained(const std::atomic<int>& open) {
  for (const Stopwatch waited; open > 0 && waited.seconds() < kDrainSeconds;) Pause({}, 0.01);
}

std::vector<Flag> WithServerFlags(int default_port, std::vector<Flag> flags) {
  const Arity optional = Arity::kOptional;
  flags.insert(
      flags.begin(),
      {{"--listen", "ADDR",
        fmt::format("Where to serve gRPC (default: 127.0.0.1:{})", default_port)},
       {"--metrics", "ADDR", "Where to serve /metrics and /healthz over HTTP (default: nowhere)"},
       {"--state-dir", "DIR", "This server's own folder (required)", Arity::kRequired},
       {"--log-format", "text|json", "Of the lines on standard error (default: text)"},
       {"--threads", "N", "Threads for arithmetic (default: every available core)"},
       {"--memory-limit", "SIZE",
        "The most that jobs may take, such as 8G (default: 80% of the memory)", optional, "Limits"},
       {"--worker-timeout", "SECONDS",
        "A worker or shard that is silent this long is replaced; give all servers the same "
        "(default: 10)",
        optional, "Recovery"},
       {"--tls-cert", "FILE", "This server's certificate", optional, "Security"},
       {"--tls-key", "FILE", "Its private key", optional, "Security"},
       {"--tls-ca", "FILE", "The authority by which the servers check each other", optional,
        "Security"},
       {"--public-metrics", "", "Allow --metrics beyond loopback", optional, "Security"},
       {"--insecure", "", "Allow plaintext, and no token, beyond loopback", optional, "Security"}});
  return flags;
}

absl::StatusOr<ServerOptions> BeginServer(const Arguments& arguments, int default_port) {
  const std::string format = arguments.Get("log-format");
  if (arguments.Has("log-format") && format != "text" && format != "json")
    return BadInput("--log-format is {}, but must be text or json", Quote(format));
  StartLog(format == "json");
  const sigset_t signals = StopSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  ServerOptions options;
  ASSIGN_OR_RETURN(options.listen,
                   Address::Parse(arguments.Has("listen") ? arguments.Get("listen")
                                                          : fmt::format(":{}", default_port)));
  if (arguments.Has("metrics")) {
    ASSIGN_OR_RETURN(options.metrics, Address::Parse(arguments.Get("metrics")));
  }
  options.state_dir = arguments.Get("state-dir");
  options.insecure = arguments.Has("insecure");
  ASSIGN_OR_RETURN(options.tls, TlsFiles::Read(arguments.Get("tls-cert"), arguments.Get("tls-key"),
                                               arguments.Get("tls-ca")));
  if (!options.tls.has_certificate() && options.tls.has_authority()) {
    return BadInput("--tls-ca is for mutual TLS, so it needs --tls-cert and --tls-key too");
  }
  ASSIGN_OR_RETURN(options.threads, arguments.Integer("threads", 0, 0, 1024));
  ASSIGN_OR_RETURN(options.memory_limit,
                   arguments.Size("memory-limit", AvailableMemoryBytes() / 5 * 4));
  ASSIGN_OR_RETURN(options.silence_seconds, arguments.Seconds("worker-timeout", 10, 0.1));
  RETURN_IF_ERROR(CheckExposure(options, arguments.Has("public-metrics")));
  RETURN_IF_ERROR(LockFolder(options.state_dir));

  std::signal(SIGPIPE, SIG_IGN);
  // Some builds of Abseil look for deadlocks, in a graph that grows with every call.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  // With one heap for each of many short-lived threads, freed memory would rarely be reused.
  mallopt(M_ARENA_MAX, 2);
  mallopt(M_MMAP_THRESHOLD, 2 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
  return options;
}

absl::Status Serve(const ServerOptions& options, const Served& served) {
  if (served.require_client_certificate && options.tls.has_certificate() &&
      !options.tls.has_authority())
    return BadInput(
        "with TLS, this server accepts only coordinators that --tls-ca has signed. Give --tls-ca");
  // Left to the end of the process: its destructor sleeps for two seconds.
  static prometheus::Exposer* exposer = nullptr;
  if (options.metrics) {
    ASSIGN_OR_RETURN(exposer, Expose(*options.metrics));
  }
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  Address bound = options.listen;
  builder.AddListeningPort(bound.ToString(),
                           options.tls.ForServer(served.require_client_certificate), &bound.port);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMs);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS,
                             KeepaliveTimeoutMs(options.silence_seconds));
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kKeepaliveMs / 2);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(kMaxThreads));
  builder.RegisterService(served.service);
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) {
    return absl::UnavailableError(
        fmt::format("cannot listen on {}. Is the port in use?", options.listen.ToString()));
  }
  server->GetHealthCheckService()->SetServingStatus(served.name, true);
  // Jobs reserve memory by formula, and this stops whatever a formula misses.
  constexpr std::int64_t kLeastRoom = 32 << 20;
  LimitAllocations(
      std::max(kLeastRoom, options.memory_limit + options.memory_limit / 16 - ResidentBytes()));
  AddCommonMetrics(options, served);
  served.start();

  // Kubernetes' gRPC probes cannot speak TLS, so they get an empty page instead.
  const auto nothing = std::make_shared<prometheus::Registry>();
  std::string where = "listening on " + bound.ToString();
  if (exposer != nullptr) {
    exposer->RegisterCollectable(served.metrics);
    exposer->RegisterCollectable(nothing, "/healthz");
    where += ", metrics on " +
             Address{options.metrics->host, exposer->GetListeningPorts()[0]}.ToString();
  }
  Log(where);

  const sigset_t signals = StopSignals();
  int received = 0;
  sigwait(&signals, &received);
  Log("stopping");
  server->GetHealthCheckService()->SetServingStatus(false);
  // A thread may be stuck on a disk, and nothing that matters is only in memory.
  std::thread([] {
    Pause({}, kDrainSeconds + 4);
    _exit(0);
  }).detach();
  served.drain();
  server->Shutdown(After(1));
  if (exposer != nullptr) exposer->RemoveCollectable(served.metrics);
  return absl::OkStatus();
}

}  // namespace sumcor
