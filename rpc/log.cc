#include "rpc/log.h"

#include <array>
#include <ctime>

#include <grpc/support/log.h>
#include <grpcpp/grpcpp.h>
#if GRPC_CPP_VERSION_MINOR >= 66
#include <absl/log/globals.h>
#include <absl/log/initialize.h>
#include <absl/log/log_sink_registry.h>
#endif

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "rpc/convert.h"
#include "rpc/ids.h"
#include "sumcor/json.h"

namespace sumcor {
namespace {

bool as_json = false;

// From version 1.66 on, gRPC logs through Abseil.
#if GRPC_CPP_VERSION_MINOR >= 66
struct GrpcLog : absl::LogSink {
  void Send(const absl::LogEntry& entry) override {
    Log(std::string(entry.text_message()), {"grpc"});
  }
};
void TakeGrpcLog() {
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kInfinity);
  absl::AddLogSink(new GrpcLog);
}
#else
void TakeGrpcLog() {
  gpr_set_log_function([](gpr_log_func_args* entry) { Log(entry->message, {"grpc"}); });
}
#endif

}  // namespace

void StartLog(bool json) {
  as_json = json;
  TakeGrpcLog();
}

void Log(const std::string& message, const LogFields& fields) {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> stamp{};
  std::strftime(stamp.data(), stamp.size(), "%FT%TZ", gmtime_r(&now, &parts));
  std::string line = as_json ? fmt::format(R"({{"time": "{}")", stamp.data()) : stamp.data();
  // A user's text comes last, so that it cannot pass for a field.
  for (const auto& [key, value] :
       {std::pair("event", fields.event), {"job", fields.job}, {"user", fields.user}}) {
    if (!value.empty())
      line += as_json ? fmt::format(R"(, "{}": {})", key, JsonString(value))
                      : fmt::format(" {}={}", key, value);
  }
  line += as_json ? R"(, "message": )" + JsonString(message) + "}" : " " + message;
  std::fputs(((as_json ? line : Printable(line)) + "\n").c_str(), stderr);
}

void LogRefusal(std::string_view call, const std::string& peer, const absl::Status& status,
                const std::string& job, const std::string& user, ServerMetrics& metrics) {
  if (status.ok() || absl::IsCancelled(status) || absl::IsUnavailable(status)) return;
  metrics.AddRefusal(status.code());
  Log(fmt::format("refused {} from {}: {}: {}", call, peer, absl::StatusCodeToString(status.code()),
                  WireText(Message(status))),
      {"refused", IsId(job) && job.size() == 16 ? job : "", user});
}

}  // namespace sumcor
