#include "client/cli/job_text.h"

#include <fmt/format.h>

#include "client/cli/display.h"
#include "client/cli/summary_text.h"
#include "core/base/message_text.h"

namespace sumcor {

std::string FormatJob(const Job& job) {
  std::vector<std::vector<std::string>> rows;
  const std::vector<std::vector<std::string>> table = JobTable({job});
  for (std::size_t c = 0; c < table[0].size(); ++c) {
    if (table[0][c] != "views") rows.push_back({table[0][c], table[1][c]});
  }
  if (job.started) rows.push_back({"started", FormatTime(*job.started)});
  if (job.ended)
    rows.push_back({"ended", fmt::format("{}, after running for {:.1f} s", FormatTime(*job.ended),
                                         job.run_seconds)});
  if (job.ended && job.settings.ttl_seconds)
    rows.push_back({"expires", FormatTime(*job.ended + *job.settings.ttl_seconds)});
  rows.push_back({"recoveries", std::to_string(job.recoveries)});
  for (std::size_t i = 0; i < job.views.size(); ++i)
    rows.push_back(
        {"view", job.views[i] + (i < job.workers.size() ? " on " + job.workers[i] : "")});
  if (!job.message.empty()) rows.push_back({"message", Printable(job.message)});
  return FormatTable(rows) + (job.summary ? fmt::format("\n{}", FormatSummary(*job.summary)) : "");
}

std::string FormatJobs(const std::vector<Job>& jobs) { return FormatTable(JobTable(jobs)); }

std::string FormatEvents(const std::vector<JobEvent>& events) {
  std::vector<std::vector<std::string>> rows = {{"time", "event", ""}};
  for (const JobEvent& event : events)
    rows.push_back({FormatTime(event.time), event.kind, Printable(event.text)});
  return FormatTable(rows);
}

std::string FormatHistory(const std::vector<Progress>& history) {
  std::vector<std::vector<std::string>> rows = {
      {"iteration", "seconds", "captured", "residual", "η", "stationarity", "ρ"}};
  for (const Progress& p : history) {
    rows.push_back({std::to_string(p.iteration), fmt::format("{:.2f}", p.seconds),
                    fmt::format("{:.2f}%", p.captured)});
    for (const double value : {p.primal_residual, p.eta, p.stationarity, p.rho})
      rows.back().push_back(p.starting ? "-" : fmt::format("{:.3g}", value));
  }
  return FormatTable(rows);
}

}  // namespace sumcor
