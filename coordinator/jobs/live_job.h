// A job that has not ended, with what has happened to it since it was last stored.
#ifndef SUMCOR_COORDINATOR_JOBS_LIVE_JOB_H_
#define SUMCOR_COORDINATOR_JOBS_LIVE_JOB_H_

#include <atomic>
#include <stop_token>

#include "coordinator/jobs/job_store.h"
#include "core/base/clock.h"

namespace sumcor {

// Signs of life, which a job gives too often to take a lock for each.
struct Pulse {
  std::atomic<std::int64_t> steps = 0;
  std::atomic<double> last_step = 0;  // By `clock`.
  const Stopwatch clock;

  void Beat() {
    ++steps;
    last_step = clock.seconds();
  }
  double idle_seconds() const { return clock.seconds() - last_step; }
};

struct LiveJob : StoredJob {
  // Each adds to `news`. An event is logged too.
  void Record(const std::string& kind, const std::string& text);
  void Record(const Progress& progress);
  // A new phase is an event.
  void Enter(const std::string& phase);
  void End(v1::JobState state, const absl::Status& reason);

  JobNews news = {};
  // While it has a runner.
  std::shared_ptr<Pulse> pulse = nullptr;
  double earlier_seconds = 0;  // That it had run when it got this one.
  std::stop_source cancel = {};
  std::stop_source suspend = {};
  bool lacks_memory = false;  // Because other jobs have it.
  bool unsaved_end = false;   // The store could not take its ending.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_LIVE_JOB_H_
