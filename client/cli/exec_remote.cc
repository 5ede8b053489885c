#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <stop_token>

#include <fmt/format.h>

#include "client/cli/cluster.h"

namespace sumcor {
namespace {

// Returns only if it fails.
absl::Status Delegate() {
  std::error_code error;
  const std::string program =
      std::filesystem::read_symlink("/proc/self/exe", error).replace_filename("sumcor-remote");
  std::ifstream file("/proc/self/cmdline");
  std::string line(std::istreambuf_iterator<char>(file), {});
  if (line.empty() || error)
    return absl::InternalError(
        "cannot find sumcor-remote without /proc. Run it in place of sumcor");
  std::vector<char*> words;
  for (std::size_t at = 0; at < line.size(); at = line.find('\0', at) + 1)
    words.push_back(&line[at]);
  words.push_back(nullptr);
  execv(program.c_str(), words.data());
  return absl::InternalError(
      fmt::format("cannot run {}, which talks to a cluster: {}. Install it beside sumcor", program,
                  std::generic_category().message(errno)));
}

}  // namespace

absl::Status FitOnCluster(const Arguments& /*arguments*/, const std::vector<Input>& /*inputs*/,
                          const FitOptions& /*options*/, const std::stop_token& stop) {
  return stop.stop_requested() ? absl::CancelledError("interrupted") : Delegate();
}

absl::StatusOr<Inspection> InspectOnCluster(const Arguments& /*arguments*/,
                                            const std::vector<Input>& /*inputs*/) {
  return Delegate();
}

absl::Status RunJobsVerb(const std::string& /*verb*/, const Arguments& /*arguments*/) {
  return Delegate();
}

}  // namespace sumcor
