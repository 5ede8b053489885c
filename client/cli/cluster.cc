#include "client/cli/cluster.h"

#include <array>
#include <cstdlib>
#include <ctime>
#include <map>

#include "client/cli/display.h"
#include "client/cli/fit_steps.h"
#include "client/cli/summary_text.h"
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

}  // namespace

absl::Status FitOnCluster(const Arguments& arguments, const std::vector<Input>& inputs,
                          const FitOptions& options, const std::stop_token& stop) {
  ASSIGN_OR_RETURN(const Client client, ClientOf(arguments));
  ASSIGN_OR_RETURN(std::vector<JobView> views, JobViews(arguments, inputs, options.threads));
  ASSIGN_OR_RETURN(const Job job, client.Submit(std::exchange(views, {}), options,
                                                arguments.Get("idempotency-key"), stop));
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
      {"list", List},     {"get", Get},       {"watch", Watch},
      {"cancel", Cancel}, {"delete", Delete}, {"download", Download}};
  ASSIGN_OR_RETURN(const Client client, ClientOf(arguments));
  return verbs.at(verb)(client, arguments);
}

}  // namespace sumcor
