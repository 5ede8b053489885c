#include "coordinator/server/job_runner.h"

#include <malloc.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include <absl/functional/function_ref.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "coordinator/describe.h"
#include "coordinator/fit.h"
#include "coordinator/plan/matching.h"
#include "coordinator/server/placement.h"
#include "coordinator/server/remote_view.h"
#include "coordinator/server/shard_team.h"
#include "coordinator/server/worker_calls.h"
#include "coordinator/solver/checkpoint.h"
#include "core/base/clock.h"
#include "core/base/interruption.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "rpc/convert.h"
#include "rpc/ids.h"
#include "rpc/server.h"
#include "sumcor/json.h"

namespace sumcor {
namespace {

// A job that itself brings down a worker, or the coordinator, must not do so for ever.
constexpr int kMaxAttemptsWithoutCheckpoint = 20;
constexpr double kRetrySeconds = 0.1;

// One job, from its latest checkpoint to its end.
class JobRun {
 public:
  JobRun(const RunnerOptions& options, const RunnerResources& resources,
         const JobQueue::Assignment& assignment, std::stop_token drain,
         const std::stop_token& abort)
      : options_(options),
        resources_(resources),
        job_(assignment.job),
        pulse_(assignment.pulse),
        suspended_(assignment.suspended),
        drain_(std::move(drain)),
        on_cancel_(assignment.cancelled, Stop{stop_}),
        on_abort_(abort, Stop{stop_}) {}

  void Run() {
    const double timeout = job_.spec().timeout_seconds();
    const std::jthread timer([&, left = timeout - job_.run_seconds()](const std::stop_token& done) {
      if (timeout > 0 && Pause(done, std::max(0.0, left))) stop_.request_stop();
    });
    absl::StatusOr<JobOutput> result = TryUntilDone();
    const bool interrupted = absl::IsCancelled(result.status()) ||
                             absl::IsUnavailable(result.status()) ||
                             absl::IsAborted(result.status());
    if (interrupted && timeout > 0 && job_.run_seconds() + pulse_->clock.seconds() >= timeout) {
      resources_.jobs.End(job_.id(), absl::DeadlineExceededError(fmt::format(
                                         "it ran for longer than its --timeout of {} s", timeout)));
    } else if (!interrupted || !MustLeave()) {
      resources_.jobs.End(job_.id(), result);
    } else if (!drain_.stop_requested()) {
      resources_.jobs.Requeue(job_.id());
    } else {
      Edit(true, [](LiveJob&) {});
    }
  }

 private:
  // It is to checkpoint, and go on later.
  bool MustLeave() const { return drain_.stop_requested() || suspended_.stop_requested(); }

  absl::StatusOr<JobOutput> TryUntilDone() {
    absl::StatusOr<JobOutput> result = absl::CancelledError();
    for (Stopwatch waited; !MustLeave() && !stop_.stop_requested();
         Pause(stop_.get_token(), kRetrySeconds)) {
      absl::StatusOr<Placement> placement = PlaceJob(resources_.worker_pool, resources_.shard_pool,
                                                     resources_.uploads, job_, stop_.get_token());
      result = placement.ok() ? CatchingBadAlloc([&] { return Attempt(*placement); })
                              : placement.status();
      result = result.ok() ? result : resources_.memory.Blame(job_.id(), result.status());
      // A worker had no room for an upload, and the next placement passes it over.
      if (absl::IsFailedPrecondition(result.status()) && !uploaded_) {
        Edit(false, [](LiveJob& live) { --live.attempts; });
        result = absl::UnavailableError(result.status().message());
        continue;
      }
      // Space may be freed. But the job holds up the queue meanwhile, so it has less patience than
      // with a lost server.
      if (CodeOf(result.status()) == kDiskFull) {
        if (!disk_full_) disk_full_.emplace();
        if (disk_full_->seconds() > options_.recovery_seconds / 2) break;
        Wait(result.status(), true, true);
        result = absl::UnavailableError(result.status().message());
        continue;
      }
      // The views may fit again once a missing worker or shard is back.
      std::vector<std::string> troubles = resources_.worker_pool.Troubles();
      for (const std::string& trouble : resources_.shard_pool.Troubles())
        troubles.push_back(trouble);
      const bool short_handed = absl::IsResourceExhausted(result.status()) && !troubles.empty();
      if (short_handed)
        result = absl::UnavailableError(Join(troubles, "; ") + "; and " + Message(result.status()));
      const bool busy = absl::IsAborted(result.status()) || short_handed;
      if (!busy && !absl::IsUnavailable(result.status())) break;
      if (placement.ok() && !short_handed) waited = {};
      if (waited.seconds() > options_.recovery_seconds) {
        result = absl::UnavailableError(fmt::format(
            "gave up after waiting {} s: {}{}", options_.recovery_seconds, Message(result.status()),
            last_loss_.empty() ? "" : ". Before that, " + last_loss_));
        break;
      }
      Wait(result.status(), placement.ok(), busy);
    }
    return result;
  }

  struct Stop {
    std::stop_source source;
    void operator()() const { source.request_stop(); }
  };

  void Edit(bool durable, absl::FunctionRef<void(LiveJob&)> edit) {
    resources_.jobs.Edit(job_.id(), durable, edit);
  }

  void Wait(const absl::Status& reason, bool had_started, bool busy) {
    Edit(false, [&](LiveJob& live) {
      const std::string message = WireText("waiting: " + Message(reason));
      if (message != last_wait_ && (busy || !had_started))
        live.Record("waiting", "is " + (last_wait_ = message));
      live.job.set_message(message);
      live.job.set_waiting(true);
      live.job.set_phase("waiting");
      if (busy) --live.attempts;
    });
    resources_.jobs.SetLacksMemory(job_.id(), absl::IsAborted(reason));
    if (busy) {
      // At random, so that two jobs that are in each other's way do not meet again.
      Pause(stop_.get_token(),
            0.2 + static_cast<double>(std::stoul(RandomId(2), nullptr, 16)) / 128);
    } else if (had_started) {
      last_loss_ = Message(reason);
      resources_.jobs.CountRecovery(job_.id(), last_loss_);
      // A third server may have reported the loss. The next attempt would be wasted on the lost
      // one, until a ping has missed it.
      constexpr double kUntilNextPing = 0.25;
      if (resources_.shard_pool.has_entries()) Pause(stop_.get_token(), kUntilNextPing);
    }
  }

  absl::StatusOr<JobOutput> Attempt(const Placement& placement) {
    uploaded_ = false;
    job_.clear_workers();
    for (const auto& view : placement.views) job_.add_workers(view->worker->name());
    std::int64_t attempts = 0;
    Edit(true, [&](LiveJob& live) {
      attempts = ++live.attempts;
      live.job.clear_message();
      live.job.clear_waiting();
      live.job.clear_step();
      *live.job.mutable_workers() = job_.workers();
      // While it waits for memory, it tries again and again.
      if (live.lacks_memory) return;
      live.Record(
          "placed",
          fmt::format("was placed on {}",
                      fmt::join(std::set(job_.workers().begin(), job_.workers().end()), ", ")));
      live.Enter("loading");
    });
    if (attempts > kMaxAttemptsWithoutCheckpoint) {
      return absl::InternalError(fmt::format(
          "gave up after {} attempts with no progress. The last ended when {}",
          kMaxAttemptsWithoutCheckpoint, last_loss_.empty() ? "the coordinator died" : last_loss_));
    }
    if (DiscardIfDamaged(resources_.files.CheckpointPath(job_.id())))
      Edit(false, [](LiveJob& live) {
        live.Record("recovered", "starts afresh: its checkpoint was damaged");
      });
    // A worker that answers pings may still be stuck, on a dead network disk for one.
    const double begun = pulse_->clock.seconds();
    std::stop_source end_attempt;
    // Until the fit begins, there is nothing to save.
    on_early_suspension_.emplace(suspended_, Stop{end_attempt});
    const std::stop_callback on_stop(stop_.get_token(), Stop{end_attempt});
    const std::jthread watchdog([&](const std::stop_token& done) {
      for (double left = 0; (left = std::max<double>(begun, pulse_->last_step) +
                                    options_.stall_seconds - pulse_->clock.seconds()) > 0;) {
        if (!Pause(done, left)) return;
      }
      end_attempt.request_stop();
    });
    std::optional<ShardTeam> team;
    if (!placement.shards.empty())
      team.emplace(placement.shards, placement.Workers(), end_attempt.get_token(),
                   Stop{end_attempt});
    absl::StatusOr<JobOutput> result = CatchingInterruption(
        [&] { return Work(placement, team ? &*team : nullptr, end_attempt.get_token()); });
    // A polite restart or a suspension is not the job's doing.
    if (!result.ok() && (MustLeave() || !placement.Draining().empty()))
      Edit(true, [](LiveJob& job) { job.attempts -= job.attempts > 0 ? 1 : 0; });
    if (!result.ok() && team && !team->failure().ok()) return team->failure();
    if (absl::IsCancelled(result.status()) && !stop_.stop_requested() && !MustLeave()) {
      if (!end_attempt.stop_requested()) {
        const std::string news = placement.Draining();
        return absl::UnavailableError(news.empty() ? "a server stopped its part in the job" : news);
      }
      return absl::DeadlineExceededError(fmt::format(
          "no step finished in the coordinator's --stall-timeout of {} s, on workers {}",
          options_.stall_seconds, QuoteSome({job_.workers().begin(), job_.workers().end()})));
    }
    return result;
  }

  absl::StatusOr<std::unique_ptr<ViewSource>> OpenView(const Placement& placement, int index,
                                                       v1::SolveRequest::Open open,
                                                       RemoteSetup& setup) const {
    const std::shared_ptr<Peer>& worker = placement.views[index]->worker;
    open.set_coordinator_id(resources_.worker_pool.coordinator_id());
    open.set_job_id(job_.id());
    open.set_owner(job_.owner());
    open.set_shards(static_cast<int>(placement.shards.size()));
    *open.mutable_view() = job_.spec().views(index);
    if (open.view().has_upload_id())
      RETURN_IF_ERROR(ProvideUpload(*worker, open, resources_.uploads.PathOf(job_, index),
                                    setup.stop, setup.metrics));
    v1::SolveRequest first;
    *first.mutable_open() = std::move(open);
    return OpenRemoteView(worker, std::move(first), setup);
  }

  // What the shards are told, and so the names of the views' sessions.
  v1::RunRequest::Start Describe(const Placement& placement, const FitOptions& options) const {
    v1::RunRequest::Start start;
    start.set_job_id(job_.id());
    start.set_owner(job_.owner());
    *start.mutable_options() = ToWire(ListOptions(options));
    if (options.warm_start) {
      const Summary& whole = options.warm_start->summary;
      Summary needed{.views = whole.views,
                     .correlations = whole.correlations,
                     .holdout = {},
                     .p_values = {},
                     .cross_validation = {},
                     .warnings = {},
                     .covariates = whole.covariates};
      for (ViewSummary& view : needed.views) view.variance_explained.clear();
      start.set_start_summary_json(ToJson(needed));
    }
    for (const std::shared_ptr<Peer>& worker : placement.Workers()) {
      v1::RunRequest::View& view = *start.add_views();
      view.set_worker(worker->entry());
      view.set_numeric_address(worker->numeric());
      view.set_session_id(RandomId(32));
    }
    return start;
  }

  absl::StatusOr<JobOutput> Work(const Placement& placement, ShardTeam* team,
                                 const std::stop_token& stop) {
    const InterruptionScope scope(&stop);
    const int count = job_.spec().views_size();
    ThreadPool callers(count, ThreadPool::Idle::kSleep);
    const auto charge = [&](Phase phase, double seconds) {
      resources_.metrics.AddSeconds(phase, seconds);
      pulse_->Beat();
    };
    const Executor executor{
        resources_.pool, callers, charge, team,
        team == nullptr ? "" : resources_.files.ScratchPath(job_.id()).string()};
    RemoteSetup setup{stop, resources_.metrics, team};
    if (team != nullptr)
      setup.on_failure = [team](const absl::Status& status) { team->Fail(status); };
    const Stopwatch loading;
    const std::string attempt_id = RandomId();
    ASSIGN_OR_RETURN(const FitOptions options, resources_.uploads.OptionsWithStart(job_));
    const v1::RunRequest::Start start = Describe(placement, options);
    ViewSources sources(count);
    RETURN_IF_ERROR(callers.TryFor(count, [&](std::int64_t i) -> absl::Status {
      v1::SolveRequest::Open open;
      open.set_attempt_id(attempt_id);
      open.set_session_id(start.views(static_cast<int>(i)).session_id());
      ASSIGN_OR_RETURN(sources[i],
                       OpenView(placement, static_cast<int>(i), std::move(open), setup));
      return absl::OkStatus();
    }));
    uploaded_ = true;
    on_early_suspension_.reset();
    executor.Charge(Phase::kLoad, loading.seconds());
    if (job_.spec().inspect()) {
      ASSIGN_OR_RETURN(const Inspection inspection, InspectSources(sources));
      return JobOutput{ToJson(inspection)};
    }
    if (team != nullptr) team->Start(start);
    absl::StatusOr<FitResult> fit =
        CatchingBadAlloc([&] { return Fit(sources, options, executor, placement); });
    // Before the views close, which the shards would report as a loss.
    if (team != nullptr && !fit.ok() && !absl::IsCancelled(fit.status())) team->Fail(fit.status());
    RETURN_IF_ERROR(fit.status());
    sources.clear();
    const std::filesystem::path path = resources_.files.ModelPath(job_.id());
    RETURN_IF_ERROR(
        std::move(fit->views).WriteModelFile(fit->model, path, {stop, [&](const Step& step) {
                                                                  Report(step);
                                                                }}));
    SyncFolder(path.parent_path());
    return JobOutput{ToJson(fit->model.summary), fit->model.summary.warnings.marked(),
                     ResultOf(fit->model.summary)};
  }

  void Report(const Step& step) {
    pulse_->Beat();
    Edit(false, [&](LiveJob& live) {
      live.Enter(step.name);
      live.job.set_message(step.text);
      *live.job.mutable_step() = ToWire(step);
    });
  }

  absl::StatusOr<FitResult> Fit(const ViewSources& sources, const FitOptions& options,
                                const Executor& executor, const Placement& placement) {
    MemoryBudget::Claim claim(resources_.memory, job_.id());
    return FitSources(
        sources, options,
        {.executor = executor,
         .on_progress =
             [&](const Progress& progress) {
               Edit(false, [&](LiveJob& live) { live.Record(progress); });
             },
         .on_step = [&](const Step& step) { Report(step); },
         .should_stop = [&] { return MustLeave() || !placement.Draining().empty(); },
         .checkpoint_path = resources_.files.CheckpointPath(job_.id()),
         .checkpoint_seconds = options_.checkpoint_seconds,
         .on_checkpoint =
             [&](std::optional<int> iteration) {
               disk_full_.reset();
               Edit(true, [&](LiveJob& stored) {
                 stored.attempts = 0;
                 if (iteration) stored.job.set_checkpoint_iteration(*iteration);
               });
             },
         .finish_when_stopped = false,
         .keep_rounds = true,
         .check_memory = [&](double bytes) { return At("the coordinator", claim.Set(bytes)); },
         .check_disk =
             [&](double bytes) {
               // The views are prepared, so they have their memory.
               resources_.jobs.SetLacksMemory(job_.id(), false);
               return resources_.uploads.MakeRoom(bytes, "this job");
             }});
  }

  const RunnerOptions& options_;
  const RunnerResources& resources_;
  v1::Job job_;
  const std::shared_ptr<Pulse> pulse_;
  const std::stop_token suspended_;
  std::stop_token drain_;
  std::stop_source stop_;
  std::stop_callback<Stop> on_cancel_;
  std::stop_callback<Stop> on_abort_;
  std::optional<std::stop_callback<Stop>> on_early_suspension_;
  bool uploaded_ = false;               // In this attempt.
  std::optional<Stopwatch> disk_full_;  // Since it first could not save.
  std::string last_wait_;
  std::string last_loss_;
};

}  // namespace

void JobRunners::Start(int count) {
  threads_.emplace_back([this] {
    while (Pause(drain_.get_token(), 0.5)) resources_.jobs.Tidy();
  });
  for (int i = 0; i < count; ++i) {
    ++running_;
    threads_.emplace_back([this] {
      while (const auto assignment = resources_.jobs.Take(drain_.get_token())) {
        JobRun(options_, resources_, *assignment, drain_.get_token(), abort_.get_token()).Run();
        malloc_trim(0);
      }
      --running_;
    });
  }
}

void JobRunners::Drain() {
  drain_.request_stop();
  AwaitDrained(running_);
  abort_.request_stop();
  threads_.clear();
}

}  // namespace sumcor
