#include "client/cli/display.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "core/base/message_text.h"

namespace sumcor {
namespace {

std::size_t Characters(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xc0) != 0x80; });
}

std::string FirstOf(const std::vector<std::string>& names, std::int64_t count) {
  return names.empty() ? "" : ": " + QuoteSome(names) + (std::ssize(names) < count ? ", ..." : "");
}

}  // namespace

ProgressDisplay::ProgressDisplay(double quiet_seconds)
    : terminal_(isatty(STDERR_FILENO) != 0), next_seconds_(quiet_seconds) {}

void ProgressDisplay::Show(const Progress& progress) {
  std::string line = fmt::format("iteration {}  {:.1f} s  captured ~{:.2f}%  ", progress.iteration,
                                 progress.seconds, progress.captured);
  line += progress.starting ? "(spectral start)"
                            : fmt::format("residual {:.1e}  stationarity {:.1e}",
                                          progress.primal_residual, progress.stationarity);
  Show(line);
}

void ProgressDisplay::Show(std::string line) {
  if (line.empty() || stopwatch_.seconds() < next_seconds_) return;
  next_seconds_ = stopwatch_.seconds() + (terminal_ ? 0.1 : 1 + stopwatch_.seconds() / 20);
  if (!terminal_) return fmt::print(stderr, "{}\n", line);
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0)
    line = line.substr(0, size.ws_col - 1);
  fmt::print(stderr, "\r{}\x1b[K", line);
  drawn_ = true;
}

void ProgressDisplay::Show(const Job& job) {
  const std::string message =
      job.state != JobState::kQueued ? job.message
      : job.queue_position > 0
          ? fmt::format("waiting in the queue, in place {}", job.queue_position)
          : "waiting in the queue";
  const bool waiting = job.state == JobState::kQueued || job.waiting;
  if (std::exchange(message_, message) != message && waiting) {
    Clear();
    fmt::print(stderr, "{}\n", message);
  }
  if (!waiting && job.outcome.ok()) Show(message);
  if (job.progress.iteration > 0 && message.empty()) Show(job.progress);
}

void ProgressDisplay::Clear() {
  if (std::exchange(drawn_, false)) std::fputs("\r\x1b[K", stderr);
}

std::string FormatTable(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t c = 0; c < row.size(); ++c)
      widths[c] = std::max(widths[c], Characters(row[c]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      text += row[c] +
              (c + 1 < row.size() ? std::string(widths[c] + 2 - Characters(row[c]), ' ') : "\n");
    }
  }
  return text;
}

std::string FormatWarnings(const Warnings& warnings) {
  std::string text;
  for (const std::string& warning : warnings) text += "warning: " + warning + "\n";
  return text;
}

std::string FormatInspection(const Inspection& inspection) {
  std::string text;
  for (const InspectedView& view : inspection.views) {
    std::vector<std::vector<std::string>> rows = {
        {"  read as", view.format + (view.layout.empty() ? "" : ", " + Printable(view.layout))},
        {"  rows", std::to_string(view.rows)},
        {"  IDs",
         view.ids.empty() ? "none" : Printable(view.ids) + FirstOf(view.first_ids, view.rows)}};
    if (KindNamed(view.kind) != ViewKind::kText) {
      rows.push_back({"  features", fmt::format("{}, {}{}", view.features, view.kind,
                                                FirstOf(view.first_features, view.features))});
    }
    for (const Category& category : view.categories)
      rows.push_back({"  category", Quote(category.column) + ": " + QuoteSome(category.levels)});
    if (view.missing_cells > 0) rows.push_back({"  missing", Count(view.missing_cells, "cell")});
    if (!view.matched_by.empty())
      rows.push_back({"  matched by", view.matched_by == "id" ? "ID" : view.matched_by});
    text += fmt::format("{} ({})\n{}\n", view.name, Printable(view.source), FormatTable(rows));
  }
  if (inspection.problem.empty() && inspection.views.size() > 1)
    text += fmt::format("A fit would use {}.\n", Count(inspection.rows, "sample"));
  return text + FormatWarnings(inspection.warnings);
}

}  // namespace sumcor
