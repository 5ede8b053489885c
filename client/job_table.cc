#include <algorithm>
#include <array>
#include <ctime>

#include <fmt/format.h>

#include "core/base/message_text.h"
#include "core/base/strings.h"
#include "sumcor/client.h"

namespace sumcor {
namespace {

std::string HeldOutText(const JobResult& result) {
  std::vector<std::string> parts;
  if (result.holdout_captured) parts.push_back(fmt::format("{:.2f}%", *result.holdout_captured));
  if (result.holdout_balanced_error)
    parts.push_back(fmt::format("error {:.3f}", *result.holdout_balanced_error));
  if (result.holdout_r_squared)
    parts.push_back(fmt::format("R² {:.3f}", *result.holdout_r_squared));
  return Join(parts, ", ");
}

std::string StatusText(const Job& job) {
  if (job.queue_position > 0) return fmt::format("place {}", job.queue_position);
  if (job.state == JobState::kRunning)
    return job.step.total > 0 ? fmt::format("{} {}/{}", job.phase, job.step.done, job.step.total)
                              : job.phase;
  if (!job.result) return "";
  return (job.result->termination == "iteration_limit" ? "not converged"
                                                       : job.result->termination) +
         (job.result->warnings > 0 ? ", " + Count(job.result->warnings, "warning") : "");
}

// Those that are not the default; in a sweep, that is what tells the jobs apart.
std::string OptionsText(const Job& job) {
  const OptionList usual = ListOptions({});
  std::vector<std::string> parts;
  for (const auto& option : job.options) {
    if (option.first == "components") {
      parts.push_back("k=" + option.second);
    } else if (std::ranges::count(usual, option) == 0 && option.first != "threads" &&
               option.first != "plan-version") {
      parts.push_back(option.first + "=" + option.second);
    }
  }
  return Join(parts, " ");
}

}  // namespace

std::string FormatTime(double unix_seconds) {
  const auto seconds = static_cast<std::time_t>(unix_seconds);
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%F %T", localtime_r(&seconds, &parts));
  return text.data();
}

std::vector<std::vector<std::string>> JobTable(const std::vector<Job>& jobs) {
  std::vector<std::vector<std::string>> rows = {{"job", "state", "created", "iteration", "name",
                                                 "owner", "priority", "status", "captured",
                                                 "held out", "options", "labels", "views"}};
  for (const Job& job : jobs) {
    std::vector<std::string> labels;
    labels.reserve(job.settings.labels.size());
    for (const auto& [key, value] : job.settings.labels)
      labels.push_back(fmt::format("{}={}", key, value));
    rows.push_back({job.id, JobStateName(job.state), FormatTime(static_cast<double>(job.created)),
                    std::to_string(job.progress.iteration), job.settings.name, job.owner,
                    job.settings.priority == 0 ? "" : std::to_string(job.settings.priority),
                    StatusText(job), job.result ? fmt::format("{:.2f}%", job.result->captured) : "",
                    job.result ? HeldOutText(*job.result) : "", OptionsText(job), Join(labels, " "),
                    QuoteSome(job.views)});
    for (std::string& cell : rows.back()) cell = Printable(cell);
  }
  for (std::int64_t c = std::ssize(rows[0]) - 1; c > 3; --c) {
    if (std::any_of(rows.begin() + 1, rows.end(), [&](const auto& row) { return !row[c].empty(); }))
      continue;
    for (std::vector<std::string>& row : rows) row.erase(row.begin() + c);
  }
  return rows;
}

}  // namespace sumcor
