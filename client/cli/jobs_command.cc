#include "client/cli/cluster.h"
#include "client/cli/commands.h"

namespace sumcor {
namespace {

Command Subcommand(const std::string& name, const std::string& summary,
                   const std::vector<Flag>& flags) {
  return {name, summary, "", WithClusterFlags(flags),
          [name](const Arguments& arguments) { return RunJobsVerb(name, arguments); }};
}

}  // namespace

std::vector<Flag> WithClusterFlags(std::vector<Flag> flags) {
  const Arity optional = Arity::kOptional;
  flags.insert(
      flags.end(),
      {{"--coordinator", "HOST:PORT",
        "The cluster (jobs: by default $SUMCOR_COORDINATOR, or 127.0.0.1:7070)", optional,
        "Cluster"},
       {"--tls-ca", "FILE", "Use TLS, and trust this authority (default: $SUMCOR_TLS_CA)", optional,
        "Cluster"},
       {"--token-file", "FILE", "The bearer token (default: the value of $SUMCOR_TOKEN)", optional,
        "Cluster"},
       {"--insecure", "", "Allow plaintext beyond loopback", optional, "Cluster"},
       {"--reconnect-seconds", "SECONDS",
        "How long to wait for a coordinator that went away (default: 300)", optional, "Cluster"}});
  return flags;
}

Command DashboardCommand() {
  return Subcommand("dashboard", "Serve a live page of a cluster's queue, servers and jobs",
                    {{"--listen", "ADDR", "A loopback address (default: 127.0.0.1:7080)"}});
}

Command JobsCommand() {
  const auto filtered = [](std::vector<Flag> flags) {
    flags.insert(
        flags.end(),
        {{"--state", "STATE", "queued, running, succeeded, failed or cancelled; repeatable",
          Arity::kAny, "Filters"},
         {"--label", "KEY=VALUE", "Only jobs with this label; repeatable", Arity::kAny, "Filters"},
         {"--owner", "USER", "Only this user's jobs", Arity::kOptional, "Filters"}});
    return flags;
  };
  const Flag jobs{"JOB", "", "The jobs' IDs, in place of a filter", Arity::kAny};
  const Flag job{"JOB", "", "The job's ID", Arity::kRequired};
  const Flag json{"--json", "", "Print JSON"};
  return {
      "jobs",
      "Look after the jobs of a cluster",
      "",
      {},
      nullptr,
      {Subcommand("list", "List jobs, newest first",
                  filtered({json,
                            {"--page-size", "N", "List one page of this many (default: all jobs)"},
                            {"--page-token", "TOKEN", "Go on from an earlier page"}})),
       Subcommand("get", "Show one job", {job, json}),
       Subcommand("watch", "Follow a job to its end; fails if the job does", {job, json}),
       Subcommand("events", "Show what has happened to a job", {job, json}),
       Subcommand("history", "Show a job's iterations", {job, json}),
       Subcommand("cancel", "Stop jobs", filtered({jobs, json})),
       Subcommand("delete", "Remove jobs that have ended, and their models", filtered({jobs})),
       Subcommand(
           "download", "Fetch a job's model",
           {job, {"-o,--output", "MODEL", "The file to write (required)", Arity::kRequired}})}};
}

}  // namespace sumcor
