// A server's log: one line for each event, on standard error, as text or as JSON.
#ifndef SUMCOR_RPC_LOG_H_
#define SUMCOR_RPC_LOG_H_

#include <string_view>

#include <absl/status/status.h>

#include "rpc/metrics.h"

namespace sumcor {

struct LogFields {
  std::string event = {};
  std::string job = {};
  std::string user = {};
};

// Before any thread starts. gRPC's own messages then go through Log too.
void StartLog(bool json);
void Log(const std::string& message, const LogFields& fields = {});
// Of a call that failed for a reason of its own, and not because it was cut off. It also counts it.
void LogRefusal(std::string_view call, const std::string& peer, const absl::Status& status,
                const std::string& job, const std::string& user, ServerMetrics& metrics);

}  // namespace sumcor

#endif  // SUMCOR_RPC_LOG_H_
