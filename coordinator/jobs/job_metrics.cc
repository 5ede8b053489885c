#include "coordinator/jobs/job_metrics.h"

#include <algorithm>
#include <array>

#include "rpc/convert.h"

namespace sumcor {
namespace {

struct JobSeries {
  const char* name;
  const char* help;
  double (*value)(const Progress&);
  bool during_start;
};

constexpr std::array kJobSeries = {
    JobSeries{"sumcor_primal_residual", "Root mean square distance of the scores from orthonormal.",
              [](const Progress& p) { return p.primal_residual; }, false},
    JobSeries{"sumcor_stationarity", "Relative size of the last sweep's gradient.",
              [](const Progress& p) { return p.stationarity; }, false},
    JobSeries{"sumcor_rho", "The penalty parameter.", [](const Progress& p) { return p.rho; },
              false},
    JobSeries{"sumcor_eta", "The largest primal residual that earns a dual step.",
              [](const Progress& p) { return p.eta; }, false},
    JobSeries{"sumcor_objective", "The penalised objective.",
              [](const Progress& p) { return p.objective; }, true},
    JobSeries{"sumcor_captured_ratio",
              "Estimated share of the largest possible sum of correlations.",
              [](const Progress& p) { return p.captured / 100; }, true},
    JobSeries{"sumcor_iterations_total", "Iterations of the job.",
              [](const Progress& p) -> double { return p.iteration; }, true},
    JobSeries{"sumcor_dual_steps_total", "Iterations that updated the duals.",
              [](const Progress& p) -> double { return p.dual_steps; }, true},
    JobSeries{"sumcor_penalty_steps_total", "Iterations that raised rho instead.",
              [](const Progress& p) -> double { return p.penalty_steps; }, true},
};

constexpr std::array kReasons = {"converged",    "target_reached", "iteration_limit", "inspected",
                                 "cancelled",    "timeout",        "bad_input",       "no_room",
                                 "lost_servers", "error"};

std::string ReasonOf(const v1::Job& job) {
  if (job.state() == v1::JOB_STATE_CANCELLED) return "cancelled";
  if (job.state() == v1::JOB_STATE_SUCCEEDED)
    return job.spec().inspect() ? "inspected" : job.result().termination();
  const absl::Status status(static_cast<absl::StatusCode>(job.error_code()), "");
  if (absl::IsDeadlineExceeded(status)) return "timeout";
  if (absl::IsResourceExhausted(status)) return "no_room";
  if (absl::IsUnavailable(status)) return "lost_servers";
  return absl::IsInvalidArgument(status) || absl::IsNotFound(status) ||
                 absl::IsPermissionDenied(status)
             ? "bad_input"
             : "error";
}

void DescribeEach(const std::vector<const v1::Job*>& shown, MetricList& list) {
  list.Family("sumcor_job_running", "1 while the job runs, and 0 once it has ended.");
  for (const v1::Job* job : shown)
    list.Add(HasEnded(job->state()) ? 0 : 1, {{"job_id", job->id()}});
  for (const JobSeries& series : kJobSeries) {
    list.Family(series.name, series.help);
    for (const v1::Job* job : shown) {
      const Progress progress = FromWire(job->progress());
      if (series.during_start || (progress.iteration > 0 && !progress.starting))
        list.Add(series.value(progress), {{"job_id", job->id()}});
    }
  }
}

void DescribeRunning(const std::vector<const LiveJob*>& running, MetricList& list) {
  list.Family("sumcor_job_steps_total",
              "Steps of the job in any phase: calls to its views, folds, shuffles and resamples.");
  for (const LiveJob* live : running)
    list.Add(static_cast<double>(live->pulse->steps), {{"job_id", live->job.id()}});
  list.Family("sumcor_job_idle_seconds", "Time since the job's last step.");
  for (const LiveJob* live : running)
    list.Add(live->pulse->idle_seconds(), {{"job_id", live->job.id()}});
  list.Family("sumcor_job_phase_ratio",
              "The job's phase, and the share of its folds, shuffles or resamples that is done.");
  for (const LiveJob* live : running) {
    const v1::JobStep& step = live->job.step();
    list.Add(
        step.total() > 0 ? static_cast<double>(step.done()) / static_cast<double>(step.total()) : 0,
        {{"job_id", live->job.id()}, {"phase", live->job.phase()}});
  }
}

}  // namespace

void JobStatistics::Ended(const v1::Job& job) {
  constexpr std::size_t kMostRecent = 100;
  ++ended[job.state()];
  ++reasons[ReasonOf(job)];
  if (job.has_start_time()) running.Observe(job.run_seconds());
  if (job.has_result()) iterations.Observe(job.progress().iteration());
  if (job.has_progress()) recent.push_back(job);
  if (recent.size() > kMostRecent) recent.pop_front();
}

void JobStatistics::Describe(JobCounts stored, const std::map<std::string, LiveJob>& live,
                             MetricList& list) {
  constexpr std::size_t kFewestRecent = 5;
  constexpr double kRecentSeconds = 300;
  const double now = UnixSeconds();
  while (recent.size() > kFewestRecent &&
         FromWire(recent.front().end_time()) < now - kRecentSeconds)
    recent.pop_front();
  std::vector<const v1::Job*> shown;
  std::vector<const LiveJob*> active;
  double oldest = now;
  for (const auto& [id, each] : live) {
    ++stored[each.job.state()];
    if (each.job.state() == v1::JOB_STATE_QUEUED)
      oldest = std::min(oldest, FromWire(each.job.create_time()));
    if (each.pulse) shown.push_back(&active.emplace_back(&each)->job);
  }
  for (const v1::Job& job : recent) shown.push_back(&job);

  const auto by_state = [&](int first, JobCounts& values) {
    for (int number = first; number <= v1::JobState_MAX; ++number) {
      const auto state = static_cast<v1::JobState>(number);
      list.Add(static_cast<double>(values[state]), {{"state", StateName(state)}});
    }
  };
  list.Family("sumcor_jobs", "Jobs in the store.");
  by_state(v1::JOB_STATE_QUEUED, stored);
  list.Family("sumcor_jobs_ended_total", "Jobs that have ended.");
  by_state(v1::JOB_STATE_SUCCEEDED, ended);
  list.Family("sumcor_job_endings_total", "Jobs that have ended, by how.");
  for (const char* reason : kReasons)
    list.Add(static_cast<double>(reasons[reason]), {{"reason", reason}});
  list.Family("sumcor_jobs_submitted_total", "Jobs that were accepted.")
      .Add(static_cast<double>(submitted));
  list.Family("sumcor_recoveries_total",
              "Times a job went on after losing a worker or the coordinator.")
      .Add(static_cast<double>(recoveries));
  list.Family("sumcor_preemptions_total", "Times a job stepped aside for one of higher priority.")
      .Add(static_cast<double>(preemptions));
  list.Family("sumcor_oldest_queued_seconds", "The age of the oldest job in the queue.")
      .Add(now - oldest);
  list.AddHistogram("sumcor_job_wait_seconds", "From a job's submission to its first start.",
                    waiting);
  list.AddHistogram("sumcor_job_duration_seconds", "The time that a job ran for.", running);
  list.AddHistogram("sumcor_job_iterations", "Iterations of a fit that succeeded.", iterations);
  DescribeEach(shown, list);
  DescribeRunning(active, list);
}

}  // namespace sumcor
