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

Command JobsCommand() {
  const Flag job{"JOB", "", "The job's ID", Arity::kRequired};
  const Flag json{"--json", "", "Print JSON"};
  return {"jobs",
          "Look after the jobs of a cluster",
          "",
          {},
          nullptr,
          {Subcommand("list", "List jobs, newest first",
                      {json,
                       {"--page-size", "N", "List one page of this many (default: all jobs)"},
                       {"--page-token", "TOKEN", "Go on from an earlier page"}}),
           Subcommand("get", "Show one job", {job, json}),
           Subcommand("watch", "Follow a job to its end; fails if the job does", {job, json}),
           Subcommand("cancel", "Stop a job", {job, json}),
           Subcommand("delete", "Remove a job that has ended, and its model", {job}),
           Subcommand(
               "download", "Fetch a job's model",
               {job, {"-o,--output", "MODEL", "The file to write (required)", Arity::kRequired}})}};
}

}  // namespace sumcor
