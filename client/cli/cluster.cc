#include "client/cli/cluster.h"

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <map>

#include <absl/functional/function_ref.h>

#include "client/cli/display.h"
#include "client/cli/fit_steps.h"
#include "client/cli/job_text.h"
#include "client/dashboard/server.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "sumcor/client.h"

namespace sumcor {
namespace {

std::string Setting(const Arguments& arguments, const std::string& flag, const char* variable,
                    const char* fallback = "") {
  if (arguments.Has(flag)) return arguments.Get(flag);
  const char* value = std::getenv(variable);
  return std::string(Trim(value == nullptr ? fallback : value));
}

absl::StatusOr<Client> ClientOf(const Arguments& arguments) {
  ClientOptions options{
      Setting(arguments, "coordinator", "SUMCOR_COORDINATOR", "127.0.0.1:7070"),
      Setting(arguments, "tls-ca", "SUMCOR_TLS_CA"),
      arguments.Has("token-file") ? "" : Setting(arguments, "token-file", "SUMCOR_TOKEN"),
      arguments.Has("insecure")};
  options.token_file = arguments.Get("token-file");
  ASSIGN_OR_RETURN(options.reconnect_seconds,
                   arguments.Seconds("reconnect-seconds", options.reconnect_seconds, 0));
  return Client::Create(options);
}

absl::StatusOr<std::vector<JobView>> JobViews(const Arguments& arguments,
                                              const std::vector<Input>& inputs, int threads) {
  std::vector<Input> local = inputs;
  std::erase_if(local, AsWorkerFile);
  ASSIGN_OR_RETURN(std::vector<View> read, ReadForFit(arguments, local, threads));
  std::vector<JobView> views(std::make_move_iterator(read.begin()),
                             std::make_move_iterator(read.end()));
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (const std::optional<WorkerFile> file = AsWorkerFile(inputs[i]))
      views.insert(views.begin() + i, *file);
  }
  return views;
}

template <typename Result, typename Format>
absl::Status Show(const absl::StatusOr<Result>& result, const Arguments& arguments, Format format) {
  RETURN_IF_ERROR(result.status());
  fmt::print("{}", arguments.Has("json") ? ToJson(*result) + "\n" : format(*result));
  return absl::OkStatus();
}

absl::StatusOr<std::map<std::string, std::string>> LabelsOf(const Arguments& arguments) {
  std::map<std::string, std::string> labels;
  for (const std::string& label : arguments.All("label")) {
    const std::size_t equals = label.find('=');
    if (equals == 0 || equals == std::string::npos)
      return BadInput("--label is {}, but must be KEY=VALUE", Quote(label));
    if (!labels.emplace(label.substr(0, equals), label.substr(equals + 1)).second)
      return BadInput("--label {} is the second with that key. Give it once", Quote(label));
  }
  return labels;
}

absl::StatusOr<JobSettings> SettingsOf(const Arguments& arguments) {
  JobSettings settings{arguments.Get("name")};
  ASSIGN_OR_RETURN(settings.labels, LabelsOf(arguments));
  ASSIGN_OR_RETURN(settings.priority, arguments.Integer("priority", 0, INT32_MIN, INT32_MAX));
  ASSIGN_OR_RETURN(settings.timeout_seconds, arguments.Seconds("timeout", 0, 0.001));
  if (arguments.Has("ttl")) {
    ASSIGN_OR_RETURN(settings.ttl_seconds, arguments.Seconds("ttl", 0, 0));
  }
  return settings;
}

absl::StatusOr<JobPage> Filtered(const Client& client, const Arguments& arguments) {
  ASSIGN_OR_RETURN(const int page_size, arguments.Integer("page-size", 0, 1, 1000));
  JobFilter filter{.owner = arguments.Get("owner")};
  if (arguments.Has("owner") && filter.owner.empty()) return BadInput("--owner must name a user");
  ASSIGN_OR_RETURN(filter.labels, LabelsOf(arguments));
  for (const std::string& state : arguments.All("state")) {
    ASSIGN_OR_RETURN(filter.states.emplace_back(), ParseJobState(state));
  }
  JobPage all{{}, arguments.Get("page-token")};
  do {
    ASSIGN_OR_RETURN(const JobPage page, client.List(page_size > 0 ? page_size : 1000,
                                                     all.next_page_token, {}, filter));
    all.jobs.insert(all.jobs.end(), page.jobs.begin(), page.jobs.end());
    all.next_page_token = page.next_page_token;
  } while (page_size == 0 && !all.next_page_token.empty());
  return all;
}

absl::Status List(const Client& client, const Arguments& arguments) {
  return Show(Filtered(client, arguments), arguments, [](const JobPage& page) {
    return FormatJobs(page.jobs) +
           (page.next_page_token.empty()
                ? ""
                : fmt::format("For more, add --page-token {}\n", page.next_page_token));
  });
}

absl::Status Get(const Client& client, const Arguments& arguments) {
  return Show(client.Get(arguments.Get("JOB")), arguments, FormatJob);
}

absl::Status Events(const Client& client, const Arguments& arguments) {
  return Show(client.Events(arguments.Get("JOB")), arguments, FormatEvents);
}

absl::Status History(const Client& client, const Arguments& arguments) {
  return Show(client.History(arguments.Get("JOB")), arguments, FormatHistory);
}

// Runs `act` on the jobs that are named, or on those of a filter that have or have not `ended`. One
// failure does not stop the others.
absl::Status ForChosen(const Client& client, const Arguments& arguments, bool ended,
                       absl::FunctionRef<absl::Status(const std::string&)> act) {
  std::vector<std::string> ids = arguments.All("JOB");
  if (ids.empty() != (arguments.Has("state") || arguments.Has("label") || arguments.Has("owner")))
    return BadInput("give either the jobs' IDs, or --state, --label or --owner");
  if (ids.empty()) {
    ASSIGN_OR_RETURN(JobPage page, Filtered(client, arguments));
    // The queued go first, or each would start in the place of the last.
    std::ranges::stable_sort(page.jobs, {}, &Job::state);
    for (const Job& job : page.jobs) {
      if (ended == (job.state > JobState::kRunning)) ids.push_back(job.id);
    }
    if (const std::int64_t others = std::ssize(page.jobs) - std::ssize(ids);
        others > 0 || ids.empty())
      fmt::print(stderr, "{} matched, of which {} had {}ended\n",
                 Count(std::ssize(page.jobs), "job"), others, ended ? "not " : "already ");
  }
  absl::Status last;
  for (const std::string& id : ids) {
    const absl::Status status = act(id);
    if (absl::IsUnavailable(status)) return absl::Status(status);
    if (!status.ok() && !last.ok()) fmt::print(stderr, "sumcor: error: {}\n", Message(last));
    if (!status.ok()) last = status;
  }
  return last;
}

absl::StatusOr<Job> CancelOne(const Client& client, const std::string& id) {
  ASSIGN_OR_RETURN(Job job, client.Cancel(id));
  if (job.state == JobState::kSucceeded || job.state == JobState::kFailed)
    fmt::print(stderr, "warning: job {} had already ended, so it was not cancelled\n", job.id);
  return job;
}

absl::Status Cancel(const Client& client, const Arguments& arguments) {
  if (arguments.All("JOB").size() == 1 && !arguments.Has("state") && !arguments.Has("label") &&
      !arguments.Has("owner"))
    return Show(CancelOne(client, arguments.Get("JOB")), arguments, FormatJob);
  JobPage done;
  absl::Status status =
      ForChosen(client, arguments, false, [&](const std::string& id) -> absl::Status {
        ASSIGN_OR_RETURN(Job job, CancelOne(client, id));
        done.jobs.push_back(std::move(job));
        return absl::OkStatus();
      });
  if (status.ok() || !done.jobs.empty())
    fmt::print("{}", arguments.Has("json") ? ToJson(done) + "\n" : FormatJobs(done.jobs));
  return status;
}

absl::Status Delete(const Client& client, const Arguments& arguments) {
  return ForChosen(client, arguments, true, [&](const std::string& id) {
    RETURN_IF_ERROR(client.Delete(id));
    if (!arguments.Has("JOB")) fmt::print("deleted {}\n", id);
    return absl::OkStatus();
  });
}

absl::Status Dashboard(const Client& client, const Arguments& arguments) {
  return ServeDashboard(client,
                        arguments.Has("listen") ? arguments.Get("listen") : "127.0.0.1:7080");
}

absl::Status Watch(const Client& client, const Arguments& arguments) {
  ProgressDisplay display;
  const absl::StatusOr<Job> job =
      client.Watch(arguments.Get("JOB"), [&](const Job& now) { display.Show(now); });
  display.Clear();
  RETURN_IF_ERROR(Show(job, arguments, FormatJob));
  return job->outcome;
}

absl::Status Download(const Client& client, const Arguments& arguments) {
  RETURN_IF_ERROR(CheckOutput(arguments.Get("output"), arguments));
  ASSIGN_OR_RETURN(const Model model, client.Download(arguments.Get("JOB")));
  return model.Save(arguments.Get("output"));
}

}  // namespace

absl::Status FitOnCluster(const Arguments& arguments, const std::vector<Input>& inputs,
                          const FitOptions& options, const std::stop_token& stop) {
  ASSIGN_OR_RETURN(const Client client, ClientOf(arguments));
  ASSIGN_OR_RETURN(const JobSettings settings, SettingsOf(arguments));
  ASSIGN_OR_RETURN(std::vector<JobView> views, JobViews(arguments, inputs, options.threads));
  ASSIGN_OR_RETURN(const Job job, client.Submit(std::exchange(views, {}), options,
                                                arguments.Get("idempotency-key"), stop, settings));
  if (job.joined && job.state == JobState::kCancelled)
    return At("that idempotency key is taken", job.outcome);
  if (job.joined && job.state == JobState::kFailed && arguments.Has("detach"))
    fmt::print(stderr, "warning: that idempotency key is taken: {}\n", Message(job.outcome));
  if (arguments.Has("detach")) {
    fmt::print("{}\n", arguments.Has("json") ? ToJson(job) : job.id);
    return absl::OkStatus();
  }
  const bool quiet = arguments.Has("quiet");
  if (!quiet) fmt::print(stderr, "job {}\n", job.id);
  ProgressDisplay display;
  ASSIGN_OR_RETURN(const Model model, client.Collect(
                                          job.id,
                                          [&](const Job& now) {
                                            if (!quiet) display.Show(now);
                                          },
                                          stop));
  display.Clear();
  if (arguments.Has(kValidating)) return PrintValidation(model, arguments);
  RETURN_IF_ERROR(model.Save(arguments.Get("output"), {stop}));
  PrintFit(model.summary(), arguments);
  return absl::OkStatus();
}

absl::StatusOr<Inspection> InspectOnCluster(const Arguments& arguments,
                                            const std::vector<Input>& inputs) {
  ASSIGN_OR_RETURN(const Client client, ClientOf(arguments));
  ASSIGN_OR_RETURN(const std::vector<JobView> views, JobViews(arguments, inputs, 0));
  return client.Inspect(views);
}

absl::Status RunJobsVerb(const std::string& verb, const Arguments& arguments) {
  const std::map<std::string, absl::Status (*)(const Client&, const Arguments&)> verbs = {
      {"list", List},     {"get", Get},         {"watch", Watch},
      {"cancel", Cancel}, {"delete", Delete},   {"download", Download},
      {"events", Events}, {"history", History}, {"dashboard", Dashboard}};
  Arguments impatient = arguments;
  // A page must say at once that the coordinator is away.
  if (verb == "dashboard" && !arguments.Has("reconnect-seconds"))
    impatient.Set("reconnect-seconds", {"1"});
  ASSIGN_OR_RETURN(const Client client, ClientOf(impatient));
  return verbs.at(verb)(client, arguments);
}

}  // namespace sumcor
