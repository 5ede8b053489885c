// What both servers share: their flags, state folder, listeners, health checks and signals.
#ifndef SUMCOR_RPC_SERVER_H_
#define SUMCOR_RPC_SERVER_H_

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "io/command_line.h"
#include "rpc/channel.h"
#include "rpc/metrics.h"

namespace grpc {
class Service;
}

namespace sumcor {

// After SIGTERM, jobs have this long to checkpoint: less than Kubernetes' default grace of 30 s.
inline constexpr double kDrainSeconds = 20;

struct ServerOptions {
  Address listen;
  std::optional<Address> metrics;
  std::filesystem::path state_dir;
  TlsFiles tls;
  bool insecure = false;
  int threads = 0;
  std::int64_t memory_limit = 0;
  double silence_seconds = 0;  // --worker-timeout
};

std::vector<Flag> WithServerFlags(int default_port, std::vector<Flag> flags);

// Reads the flags, locks the state folder for the life of the process, and holds SIGTERM and
// SIGINT back for Serve. Call it before any thread starts.
absl::StatusOr<ServerOptions> BeginServer(const Arguments& arguments, int default_port);

struct Served {
  grpc::Service* service;
  std::string name;  // For health checks.
  bool require_client_certificate;
  std::shared_ptr<ServerMetrics> metrics;
  std::function<void()> start;  // Once the ports are bound.
  std::function<void()> drain;  // On a signal, while calls are still answered.
};

// Returns after SIGTERM or SIGINT.
absl::Status Serve(const ServerOptions& options, const Served& served);

// Waits, for at most kDrainSeconds, until nothing is open.
void AwaitDrained(const std::atomic<int>& open);

}  // namespace sumcor

#endif  // SUMCOR_RPC_SERVER_H_
