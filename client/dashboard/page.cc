#include "client/dashboard/page.h"

#include <algorithm>
#include <array>

#include "client/report/convergence.h"
#include "client/report/html.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"

namespace sumcor {
namespace {

constexpr std::size_t kMostCurves = 10;  // As many as have their own colour.
constexpr std::array kSections = {"head", "servers", "curves", "queue", "ended"};
constexpr const char* kOwnStyle =
    "body{max-width:1400px}td,th{text-align:left}table{font-size:14px}a{color:#0072b2}.charts{grid-"
    "template-columns:repeat(auto-fill,minmax(290px,1fr))}.events "
    "td{white-space:normal;overflow-wrap:anywhere}.charts:has(.events){grid-template-columns:"
    "repeat(auto-fill,minmax(480px,1fr));gap:24px;align-items:start}.events "
    "td:nth-child(2),.events "
    "td:first-child{white-space:nowrap}form{margin:12px 0}.scroll{max-height:none}.scroll "
    "td:first-child{min-width:0;white-space:nowrap}";

std::string QueryPart(std::string_view key, std::string_view value) {
  std::string part = fmt::format("{}=", key);
  for (const unsigned char c : value)
    part += std::isalnum(c) != 0 ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  return part;
}

std::string LinkTo(const PageRequest& request, const std::string& text) {
  std::vector<std::string> parts;
  parts.reserve(request.jobs.size() + 3);
  for (const std::string& id : request.jobs) parts.push_back(QueryPart("job", id));
  for (const auto& [key, value] :
       {std::pair("label", request.label), {"owner", request.owner}, {"page", request.token}}) {
    if (!value.empty()) parts.push_back(QueryPart(key, value));
  }
  return fmt::format(R"(<a href="/?{}">{}</a>)", Join(parts, "&amp;"), Escape(text));
}

std::string Warning(const std::string& text) {
  return fmt::format(R"(<p class="warning">{}</p>)", Escape(text));
}

std::string Gigabytes(std::int64_t bytes) {
  return fmt::format("{:.2f} GB", static_cast<double>(bytes) / 1e9);
}

std::string ServerTable(const ClusterStatus& status) {
  std::string rows = Row({"server", "state", "memory set aside", "free disk"}, "th");
  for (const ClusterStatus::Server& server : status.servers) {
    const bool known = server.memory_limit_bytes > 0;
    rows += Row({server.role + " " + server.address, server.trouble.empty() ? "up" : server.trouble,
                 known ? Gigabytes(server.memory_reserved_bytes) + " of " +
                             Gigabytes(server.memory_limit_bytes)
                       : "",
                 known ? Gigabytes(server.disk_free_bytes) : ""});
  }
  return "<h2>Servers</h2>" + ScrollingTable(rows);
}

// Each job's ID leads to its curves alone, and the link beside it adds or removes them.
std::string JobRows(const std::vector<Job>& jobs, const PageRequest& request) {
  if (jobs.empty()) return "<p>None.</p>";
  std::vector<std::vector<std::string>> table = JobTable(jobs);
  table[0].insert(table[0].begin() + 1, "curves");
  std::string rows = Row(table[0], "th");
  for (std::size_t at = 0; at < jobs.size(); ++at) {
    PageRequest alone = request;
    PageRequest toggled = request;
    alone.jobs = {jobs[at].id};
    const bool shown = std::erase(toggled.jobs, jobs[at].id) > 0;
    if (!shown) toggled.jobs.push_back(jobs[at].id);
    rows += fmt::format("<tr><td>{}</td><td>{}</td>", LinkTo(alone, jobs[at].id),
                        LinkTo(toggled, shown ? "remove" : "add"));
    for (std::size_t c = 1; c < table[at + 1].size(); ++c)
      rows += fmt::format("<td>{}</td>", Escape(table[at + 1][c]));
    rows += "</tr>\n";
  }
  return ScrollingTable(rows);
}

std::string EventTable(const std::string& title, const Job& job,
                       const std::vector<JobEvent>& events) {
  constexpr std::size_t kMostEvents = 30;
  std::string rows = fmt::format("<caption>{}</caption>", Escape(title));
  for (std::size_t at = events.size() - std::min(events.size(), kMostEvents); at < events.size();
       ++at)
    rows += Row({FormatTime(events[at].time), events[at].kind, events[at].text});
  if (job.outcome.ok() && !job.message.empty()) rows += Row({"now", "", job.message});
  for (const std::string& warning : job.summary ? job.summary->warnings : Warnings())
    rows += Row({"", "warning", warning});
  return fmt::format(R"(<table class="events">{}</table>)", rows);
}

}  // namespace

absl::StatusOr<std::vector<Progress>> DashboardPage::HistoryOf(const std::string& id) {
  const std::lock_guard lock(mutex_);
  if (histories_.size() > 10 * kMostCurves) histories_.clear();
  std::vector<Progress>& history = histories_[id];
  ASSIGN_OR_RETURN(const std::vector<Progress> more,
                   client_.History(id, history.empty() ? 0 : history.back().iteration + 1));
  history.insert(history.end(), more.begin(), more.end());
  return history;
}

absl::StatusOr<std::string> DashboardPage::Details(const std::vector<std::string>& ids) {
  std::vector<NamedHistory> fits;
  std::string notes = ids.size() > kMostCurves
                          ? Warning(fmt::format("Only the first {} jobs are drawn.", kMostCurves))
                          : "";
  std::string tables;
  for (std::size_t at = 0; at < std::min(ids.size(), kMostCurves); ++at) {
    const absl::StatusOr<Job> job = client_.Get(ids[at]);
    if (!job.ok()) {
      notes += Warning(Message(job.status()));
      continue;
    }
    ASSIGN_OR_RETURN(const std::vector<JobEvent> events, client_.Events(job->id));
    NamedHistory& fit =
        fits.emplace_back(job->settings.name.empty()
                              ? job->id
                              : fmt::format("{} ({})", job->settings.name, job->id.substr(0, 4)));
    ASSIGN_OR_RETURN(fit.history, HistoryOf(job->id));
    tables += EventTable(fit.name, *job, events);
  }
  Figures figures;
  const std::string charts = ConvergenceCharts(fits, figures);
  if (charts.empty())
    notes += ids.empty() ? "<p>No job is running. Choose one below.</p>"
                         : "<p>There is no iteration of the main fit yet.</p>";
  return fmt::format(
      R"(<h2>Convergence</h2>{}<div class="charts">{}</div><div class="charts wide">{}</div>)",
      notes, charts, tables);
}

absl::Status DashboardPage::Fill(const PageRequest& request,
                                 std::map<std::string, std::string>& sections) {
  ASSIGN_OR_RETURN(const ClusterStatus status, client_.Cluster());
  sections["head"] =
      fmt::format("<p>{} of {} running, and {} queued. You are {}, and see {}.</p>",
                  status.running_jobs, Count(status.max_running_jobs, "job"), status.queued_jobs,
                  Escape(status.user), status.admin ? "everyone's jobs" : "your own jobs");
  sections["servers"] = ServerTable(status);
  JobFilter filter{{JobState::kQueued, JobState::kRunning}, {}, request.owner};
  const std::size_t equals = request.label.find('=');
  if (!request.label.empty() && equals == std::string::npos)
    return BadInput("write the label as KEY=VALUE");
  if (!request.label.empty())
    filter.labels[request.label.substr(0, equals)] = request.label.substr(equals + 1);

  ASSIGN_OR_RETURN(JobPage live, client_.List(1000, "", {}, filter));
  std::ranges::stable_sort(live.jobs, {}, &Job::queue_position);
  sections["queue"] = "<h2>Running and queued</h2>" + JobRows(live.jobs, request) +
                      (live.next_page_token.empty() ? "" : Warning("Only the newest are listed."));

  filter.states = {JobState::kSucceeded, JobState::kFailed, JobState::kCancelled};
  ASSIGN_OR_RETURN(const JobPage ended, client_.List(50, request.token, {}, filter));
  PageRequest older = request;
  older.token = ended.next_page_token;
  sections["ended"] = "<h2>Ended</h2>" + JobRows(ended.jobs, request) +
                      (older.token.empty() ? "" : "<p>" + LinkTo(older, "Older jobs") + "</p>");

  std::vector<std::string> ids = request.jobs;
  for (const Job& job : live.jobs) {
    if (request.jobs.empty() && job.state == JobState::kRunning) ids.push_back(job.id);
  }
  ASSIGN_OR_RETURN(sections["curves"], Details(ids));
  return absl::OkStatus();
}

std::string DashboardPage::Render(const PageRequest& request) {
  std::map<std::string, std::string> sections;
  if (const absl::Status status = Fill(request, sections); !status.ok())
    sections["head"] += Warning(Message(status));
  std::string body;
  for (const char* name : kSections)
    body += fmt::format("<section id=\"{}\">{}</section>\n", name, sections[name]);
  return fmt::format(R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>sumcor dashboard</title><style>{}{}</style></head>
<body><h1><a href="/">sumcor</a></h1><p id="lost" class="warning" hidden>The command that serves this page has stopped, so this is out of date.</p>
<form><label>Label <input name="label" placeholder="KEY=VALUE" value="{}"></label> <label>Owner <input name="owner" value="{}"></label> <button>Filter</button></form>
{}<script src="/refresh.js"></script></body></html>
)",
                     kPageStyle, kOwnStyle, Escape(request.label), Escape(request.owner), body);
}

}  // namespace sumcor
