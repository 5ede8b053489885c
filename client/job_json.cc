#include <nlohmann/json.hpp>

#include "rpc/job_state_names.h"
#include "sumcor/client.h"
#include "sumcor/json.h"

namespace sumcor {
namespace {

nlohmann::json JsonOf(const Job& job) {
  nlohmann::json json = {{"id", job.id},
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
                          {{"name", job.step.name},
                           {"text", job.step.text},
                           {"done", job.step.done},
                           {"total", job.step.total}}}};
  if (job.summary) json["summary"] = nlohmann::json::parse(ToJson(*job.summary));
  return json;
}

}  // namespace

std::string JobStateName(JobState state) { return JobStateNameAt(static_cast<int>(state)); }

std::string ToJson(const Job& job) { return JsonOf(job).dump(2); }

std::string ToJson(const JobPage& page) {
  nlohmann::json json = {{"jobs", nlohmann::json::array()},
                         {"next_page_token", page.next_page_token}};
  for (const Job& job : page.jobs) json["jobs"].push_back(JsonOf(job));
  return json.dump(2);
}

}  // namespace sumcor
