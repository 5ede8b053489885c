#include <array>
#include <ctime>

#include "client/cli/cluster.h"
#include "client/cli/commands.h"
#include "client/cli/display.h"
#include "client/cli/inputs.h"
#include "client/job_json.h"
#include "core/status.h"
#include "core/string_util.h"

namespace sumcor {
namespace {

std::string FormatTime(std::time_t seconds) {
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%F %T", localtime_r(&seconds, &parts));
  return text.data();
}

absl::Status Show(const absl::StatusOr<Job>& result, const Arguments& arguments) {
  RETURN_IF_ERROR(result.status());
  const Job& job = *result;
  if (arguments.Has("json")) {
    fmt::print("{}\n", ToJson(job));
    return absl::OkStatus();
  }
  std::vector<std::vector<std::string>> rows = {
      {"job", job.id},
      {"state", JobStateName(job.state)},
      {"created", FormatTime(job.created)},
      {"iteration", std::to_string(job.progress.iteration)},
      {"recoveries", std::to_string(job.recoveries)}};
  for (std::size_t i = 0; i < job.views.size(); ++i) {
    rows.push_back(
        {"view", job.views[i] + (i < job.workers.size() ? " on " + job.workers[i] : "")});
  }
  if (!job.message.empty()) rows.push_back({"message", job.message});
  fmt::print("{}{}", FormatTable(rows),
             job.summary ? fmt::format("\n{}", FormatSummary(*job.summary)) : "");
  return absl::OkStatus();
}

absl::Status List(const Client& client, const Arguments& arguments) {
  ASSIGN_OR_RETURN(const int page_size, arguments.Integer("page-size", 0, 1, 1000));
  JobPage all{{}, arguments.Get("page-token")};
  do {
    ASSIGN_OR_RETURN(const JobPage page, client.List(page_size, all.next_page_token));
    all.jobs.insert(all.jobs.end(), page.jobs.begin(), page.jobs.end());
    all.next_page_token = page.next_page_token;
  } while (page_size == 0 && !all.next_page_token.empty());
  if (arguments.Has("json")) {
    fmt::print("{}\n", ToJson(all));
    return absl::OkStatus();
  }
  std::vector<std::vector<std::string>> rows = {{"job", "state", "created", "iteration", "views"}};
  for (const Job& job : all.jobs) {
    rows.push_back({job.id, JobStateName(job.state), FormatTime(job.created),
                    std::to_string(job.progress.iteration), QuoteSome(job.views)});
  }
  fmt::print("{}", FormatTable(rows));
  if (!all.next_page_token.empty())
    fmt::print("For more, add --page-token {}\n", all.next_page_token);
  return absl::OkStatus();
}

absl::Status Get(const Client& client, const Arguments& arguments) {
  return Show(client.Get(arguments.Get("JOB")), arguments);
}
absl::Status Cancel(const Client& client, const Arguments& arguments) {
  return Show(client.Cancel(arguments.Get("JOB")), arguments);
}
absl::Status Delete(const Client& client, const Arguments& arguments) {
  return client.Delete(arguments.Get("JOB"));
}

absl::Status Watch(const Client& client, const Arguments& arguments) {
  ProgressDisplay display;
  const absl::StatusOr<Job> job =
      client.Watch(arguments.Get("JOB"), [&](const Job& now) { display.Show(now); });
  display.Clear();
  RETURN_IF_ERROR(Show(job, arguments));
  return job->outcome;
}

absl::Status Download(const Client& client, const Arguments& arguments) {
  RETURN_IF_ERROR(CheckOutput(arguments.Get("output"), arguments));
  ASSIGN_OR_RETURN(const Model model, client.Download(arguments.Get("JOB")));
  return model.Save(arguments.Get("output"));
}

Command Subcommand(const std::string& name, const std::string& summary,
                   const std::vector<Flag>& flags,
                   absl::Status (*run)(const Client&, const Arguments&)) {
  return {name, summary, "", WithClusterFlags(flags),
          [run](const Arguments& arguments) -> absl::Status {
            ASSIGN_OR_RETURN(const Client client, ClientOf(arguments));
            return run(client, arguments);
          }};
}

}  // namespace

Command JobsCommand() {
  const Flag job{"JOB", "", "The job's ID", Arity::kRequired};
  const Flag json{"--json", "", "Print JSON"};
  return {
      "jobs",
      "Look after the jobs of a cluster",
      "",
      {},
      nullptr,
      {Subcommand("list", "List jobs, newest first",
                  {json,
                   {"--page-size", "N", "List one page of this many (default: all jobs)"},
                   {"--page-token", "TOKEN", "Go on from an earlier page"}},
                  List),
       Subcommand("get", "Show one job", {job, json}, Get),
       Subcommand("watch", "Follow a job to its end; fails if the job does", {job, json}, Watch),
       Subcommand("cancel", "Stop a job", {job, json}, Cancel),
       Subcommand("delete", "Remove a job that has ended, and its model", {job}, Delete),
       Subcommand("download", "Fetch a job's model",
                  {job, {"-o,--output", "MODEL", "The file to write (required)", Arity::kRequired}},
                  Download)}};
}

}  // namespace sumcor
