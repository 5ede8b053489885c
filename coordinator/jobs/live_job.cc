#include "coordinator/jobs/live_job.h"

#include <algorithm>

#include "core/base/status.h"
#include "io/table/cells.h"
#include "rpc/convert.h"
#include "rpc/log.h"

namespace sumcor {

void LiveJob::Record(const std::string& kind, const std::string& text) {
  constexpr int kMostEvents = 10'000;
  Log(fmt::format("job {} {}", job.id(), kind == "phase" ? "is in phase " + text : text),
      {kind, job.id(), job.owner()});
  if (pulse) job.set_run_seconds(earlier_seconds + pulse->clock.seconds());
  v1::JobEvent event;
  *event.mutable_time() = ToWireTime(UnixSeconds());
  event.set_kind(kind);
  event.set_text(WireText(text));
  job.set_event_count(std::min(job.event_count() + 1, kMostEvents));
  news.entries[JobList::kEvents][job.event_count()] = event.SerializeAsString();
}

void LiveJob::Record(const Progress& progress) {
  constexpr unsigned kAllUpTo = 10'000;
  *job.mutable_progress() = ToWire(progress);
  // Each doubling beyond that adds half as many again.
  if (progress.iteration % std::bit_ceil((progress.iteration - 1) / kAllUpTo + 1) == 0)
    news.entries[JobList::kIterations][progress.iteration] = job.progress().SerializeAsString();
}

void LiveJob::Enter(const std::string& phase) {
  if (phase == job.phase()) return;
  job.set_phase(phase);
  Record("phase", phase);
}

void LiveJob::End(v1::JobState state, const absl::Status& reason) {
  job.set_state(state);
  job.set_phase("ended");
  job.clear_waiting();
  job.clear_step();
  job.clear_queue_position();
  *job.mutable_end_time() = ToWireTime(UnixSeconds());
  job.set_error_code(static_cast<int>(reason.code()));
  job.set_message(WireText(Message(reason)));
  job.set_marked_message(WireText(MarkedMessage(reason)));
  if (job.has_progress())
    news.entries[JobList::kIterations][job.progress().iteration()] =
        job.progress().SerializeAsString();
  const std::string detail = reason.ok() ? job.result().termination() : job.message();
  Record("ended", StateName(state) + (detail.empty() ? "" : ": " + detail));
}

}  // namespace sumcor
