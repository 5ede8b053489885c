#include "client/cli/cluster.h"

#include <cstdlib>

#include "core/status.h"
#include "core/string_util.h"
#include "rpc/channel.h"

namespace sumcor {
namespace {

std::string Setting(const Arguments& arguments, const std::string& flag, const char* variable,
                    const char* fallback = "") {
  if (arguments.Has(flag)) return arguments.Get(flag);
  const char* value = std::getenv(variable);
  return std::string(Trim(value == nullptr ? fallback : value));
}

}  // namespace

std::vector<Flag> WithClusterFlags(std::vector<Flag> flags) {
  const Arity optional = Arity::kOptional;
  flags.insert(
      flags.end(),
      {{"--coordinator", "HOST:PORT",
        "The cluster (jobs: by default $SUMCOR_COORDINATOR, or 127.0.0.1:7070)", optional,
        "Cluster"},
       {"--tls-ca", "FILE", "Use TLS, and trust this authority (default: $SUMCOR_TLS_CA)", optional,
        "Cluster"},
       {"--token-file", "FILE", "The bearer token (default: the value of $SUMCOR_TOKEN)", optional,
        "Cluster"},
       {"--insecure", "", "Allow plaintext beyond loopback", optional, "Cluster"},
       {"--reconnect-seconds", "SECONDS",
        "How long to wait for a coordinator that went away (default: 300)", optional, "Cluster"}});
  return flags;
}

absl::StatusOr<Client> ClientOf(const Arguments& arguments) {
  ClientOptions options{Setting(arguments, "coordinator", "SUMCOR_COORDINATOR", "127.0.0.1:7070"),
                        Setting(arguments, "tls-ca", "SUMCOR_TLS_CA"),
                        Setting(arguments, "token-file", "SUMCOR_TOKEN"),
                        arguments.Has("insecure")};
  if (arguments.Has("token-file")) {
    ASSIGN_OR_RETURN(options.token, ReadToken(options.token));
  }
  ASSIGN_OR_RETURN(options.reconnect_seconds,
                   arguments.Seconds("reconnect-seconds", options.reconnect_seconds, 0));
  return Client::Create(options);
}

}  // namespace sumcor
