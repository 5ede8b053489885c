#include <nlohmann/json.hpp>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "rpc/job_state_names.h"
#include "sumcor/client.h"

namespace sumcor {
namespace {

template <typename T>
nlohmann::json OrNull(const std::optional<T>& value) {
  return value ? nlohmann::json(*value) : nlohmann::json();
}

nlohmann::json JsonOf(const JobResult& result) {
  return {{"termination", result.termination},
          {"components", result.components},
          {"captured", result.captured},
          {"holdout_captured", OrNull(result.holdout_captured)},
          {"holdout_balanced_error", OrNull(result.holdout_balanced_error)},
          {"holdout_r_squared", OrNull(result.holdout_r_squared)},
          {"warnings", result.warnings}};
}

nlohmann::json JsonOf(const Job& job) {
  const JobSettings& settings = job.settings;
  const Step& step = job.step;
  nlohmann::json json = {
      {"id", job.id},
      {"state", JobStateName(job.state)},
      {"created", job.created},
      {"views", job.views},
      {"workers", job.workers},
      {"progress", nlohmann::json::parse(ToJson(job.progress))},
      {"recoveries", job.recoveries},
      {"checkpoint_iteration", job.checkpoint_iteration},
      {"message", job.message},
      {"waiting", job.waiting},
      {"step",
       {{"name", step.name}, {"text", step.text}, {"done", step.done}, {"total", step.total}}},
      {"name", settings.name},
      {"labels", settings.labels},
      {"priority", settings.priority},
      {"timeout",
       settings.timeout_seconds > 0 ? nlohmann::json(settings.timeout_seconds) : nlohmann::json()},
      {"ttl", OrNull(settings.ttl_seconds)},
      {"owner", job.owner},
      {"options", nlohmann::json::parse(ToJson(job.options))},
      {"started", OrNull(job.started)},
      {"ended", OrNull(job.ended)},
      {"run_seconds", job.run_seconds},
      {"queue_position",
       job.queue_position > 0 ? nlohmann::json(job.queue_position) : nlohmann::json()},
      {"phase", job.phase},
      {"preemptions", job.preemptions},
      {"result", job.result ? JsonOf(*job.result) : nlohmann::json()}};
  if (job.joined) json["joined"] = true;
  if (job.summary) json["summary"] = nlohmann::json::parse(ToJson(*job.summary));
  return json;
}

}  // namespace

std::string JobStateName(JobState state) { return JobStateNameAt(static_cast<int>(state)); }

absl::StatusOr<JobState> ParseJobState(const std::string& name) {
  for (int state = 0; state <= static_cast<int>(JobState::kCancelled); ++state) {
    if (name == JobStateNameAt(state)) return static_cast<JobState>(state);
  }
  return BadInput("there is no state {}. Give queued, running, succeeded, failed or cancelled",
                  Quote(name));
}

std::string ToJson(const Job& job) { return JsonOf(job).dump(2); }

std::string ToJson(const JobPage& page) {
  nlohmann::json json = {{"jobs", nlohmann::json::array()},
                         {"next_page_token", page.next_page_token}};
  for (const Job& job : page.jobs) json["jobs"].push_back(JsonOf(job));
  return json.dump(2);
}

std::string ToJson(const std::vector<JobEvent>& events) {
  nlohmann::json json = {{"events", nlohmann::json::array()}};
  for (const JobEvent& event : events)
    json["events"].push_back({{"time", event.time}, {"kind", event.kind}, {"text", event.text}});
  return json.dump(2);
}

std::string ToJson(const std::vector<Progress>& history) {
  nlohmann::json json = {{"history", nlohmann::json::array()}};
  for (const Progress& progress : history)
    json["history"].push_back(nlohmann::json::parse(ToJson(progress)));
  return json.dump(2);
}

std::string ToJson(const ClusterStatus& status) {
  nlohmann::json json = {{"user", status.user},
                         {"admin", status.admin},
                         {"queued_jobs", status.queued_jobs},
                         {"running_jobs", status.running_jobs},
                         {"max_running_jobs", status.max_running_jobs}};
  for (const ClusterStatus::Server& server : status.servers) {
    json["servers"].push_back({{"role", server.role},
                               {"address", server.address},
                               {"trouble", server.trouble},
                               {"memory_limit_bytes", server.memory_limit_bytes},
                               {"memory_reserved_bytes", server.memory_reserved_bytes},
                               {"disk_free_bytes", server.disk_free_bytes}});
  }
  return json.dump(2);
}

}  // namespace sumcor
