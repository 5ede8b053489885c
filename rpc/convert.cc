#include "rpc/convert.h"

#include <cmath>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/problem/stored_options.h"
#include "rpc/job_state_names.h"

namespace sumcor {

std::string WireText(std::string_view text) {
  constexpr std::size_t kLongest = 2000;
  std::string out(text.substr(0, kLongest));
  if (IsUtf8(out)) return out;
  for (char& c : out) c = static_cast<signed char>(c) < 0 ? '?' : c;
  return out;
}

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()), WireText(Message(status))};
}

grpc::Status ToMarkedGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()), WireText(Message(status)),
          WireText(MarkedMessage(status))};
}

absl::Status FromGrpc(const grpc::Status& status) {
  const std::string details = status.error_details();
  return MarkedStatus(
      static_cast<absl::StatusCode>(status.error_code()),
      Unmarked(details) == status.error_message() ? details : status.error_message());
}

WireOptions ToWire(const OptionList& options) {
  WireOptions wire;
  for (const auto& [name, value] : options) {
    v1::Option& option = *wire.Add();
    option.set_name(name);
    option.set_value(WireText(value));
  }
  return wire;
}

OptionList FromWire(const WireOptions& options) {
  OptionList list;
  for (const v1::Option& option : options) list.emplace_back(option.name(), option.value());
  return list;
}

void SetOptions(const FitOptions& options, v1::JobSpec& spec) {
  OptionList list = ListOptions(options);
  std::erase_if(list, [](const auto& option) { return option.first == "plan-version"; });
  *spec.mutable_options() = ToWire(list);
  spec.set_plan_version(options.plan_version);
}

absl::StatusOr<FitOptions> OptionsOf(const v1::JobSpec& spec) {
  OptionList list = FromWire(spec.options());
  if (spec.plan_version() != 0)
    list.emplace_back("plan-version", std::to_string(spec.plan_version()));
  return ParseStoredOptions(list);
}

absl::StatusOr<ReadOptions> ReadOptionsOf(const v1::ViewSpec& view) {
  ReadOptions options{.name = view.name()};
  for (const v1::Option& option : view.read_options()) {
    RETURN_IF_ERROR(SetReadOption(option.name(), option.value(), options));
  }
  return options;
}

v1::JobStep ToWire(const Step& step) {
  v1::JobStep wire;
  wire.set_name(step.name);
  wire.set_text(step.text);
  wire.set_done(step.done);
  wire.set_total(step.total);
  return wire;
}

v1::JobProgress ToWire(const Progress& progress) {
  v1::JobProgress wire;
  wire.set_iteration(progress.iteration);
  wire.set_starting(progress.starting);
  wire.set_seconds(progress.seconds);
  wire.set_captured(progress.captured);
  wire.set_objective(progress.objective);
  wire.set_primal_residual(progress.primal_residual);
  wire.set_stationarity(progress.stationarity);
  wire.set_rho(progress.rho);
  wire.set_eta(progress.eta);
  wire.set_dual_steps(progress.dual_steps);
  wire.set_penalty_steps(progress.penalty_steps);
  return wire;
}

Progress FromWire(const v1::JobProgress& wire) {
  return {wire.iteration(), wire.starting(),        wire.seconds(),      wire.captured(),
          wire.objective(), wire.primal_residual(), wire.stationarity(), wire.rho(),
          wire.eta(),       wire.dual_steps(),      wire.penalty_steps()};
}

google::protobuf::Timestamp ToWireTime(double unix_seconds) {
  google::protobuf::Timestamp time;
  time.set_seconds(static_cast<std::int64_t>(unix_seconds));
  time.set_nanos(1000 * static_cast<int>(1e6 * (unix_seconds - std::floor(unix_seconds))));
  return time;
}

double FromWire(const google::protobuf::Timestamp& time) {
  return static_cast<double>(time.seconds()) + 1e-9 * time.nanos();
}

bool HasEnded(v1::JobState state) {
  return state != v1::JOB_STATE_QUEUED && state != v1::JOB_STATE_RUNNING;
}

std::string StateName(v1::JobState state) { return JobStateNameAt(state - v1::JOB_STATE_QUEUED); }

}  // namespace sumcor
