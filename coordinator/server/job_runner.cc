#include "coordinator/server/job_runner.h"

#include <malloc.h>

#include <algorithm>
#include <filesystem>

#include <absl/functional/function_ref.h>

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
        drain_(std::move(drain)),
        on_cancel_(assignment.cancelled, Stop{stop_}),
        on_abort_(abort, Stop{stop_}) {}

  void Run() {
    absl::StatusOr<JobResult> result = absl::CancelledError();
    for (Stopwatch waited; !drain_.stop_requested() && !stop_.stop_requested();
         Pause(stop_.get_token(), kRetrySeconds)) {
      absl::StatusOr<Placement> placement = PlaceJob(resources_.worker_pool, resources_.shard_pool,
                                                     resources_.files, job_, stop_.get_token());
      result = placement.ok() ? CatchingBadAlloc([&] { return Attempt(*placement); })
                              : placement.status();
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
    const bool interrupted = absl::IsCancelled(result.status()) ||
                             absl::IsUnavailable(result.status()) ||
                             absl::IsAborted(result.status());
    if (!drain_.stop_requested() || !interrupted) resources_.jobs.End(job_.id(), result);
  }

 private:
  struct Stop {
    std::stop_source source;
    void operator()() const { source.request_stop(); }
  };

  StoredJob Edit(bool durable, absl::FunctionRef<void(StoredJob&)> edit) {
    StoredJob stored = resources_.jobs.Edit(job_.id(), durable, edit);
    *job_.mutable_workers() = stored.job.workers();
    return stored;
  }

  void Wait(const absl::Status& reason, bool had_started, bool busy) {
    Edit(false, [&](StoredJob& stored) {
      stored.job.set_message(WireText("waiting: " + Message(reason)));
      stored.job.set_waiting(true);
      if (busy) --stored.attempts;
    });
    if (busy) {
      // At random, so that two jobs that are in each other's way do not meet again.
      Pause(stop_.get_token(),
            0.2 + static_cast<double>(std::stoul(RandomId(2), nullptr, 16)) / 128);
    } else if (had_started) {
      last_loss_ = Message(reason);
      Log(fmt::format("job {} is recovering: {}", job_.id(), last_loss_));
      resources_.jobs.CountRecovery(job_.id());
      // A third server may have reported the loss. The next attempt would be wasted on the lost
      // one, until a ping has missed it.
      constexpr double kUntilNextPing = 0.25;
      if (resources_.shard_pool.has_entries()) Pause(stop_.get_token(), kUntilNextPing);
    }
  }

  absl::StatusOr<JobResult> Attempt(const Placement& placement) {
    const StoredJob stored = Edit(true, [&](StoredJob& job) {
      ++job.attempts;
      job.job.clear_message();
      job.job.clear_waiting();
      job.job.clear_workers();
      for (const auto& view : placement.views) job.job.add_workers(view->worker->name());
    });
    if (stored.attempts > kMaxAttemptsWithoutCheckpoint) {
      return absl::InternalError(fmt::format(
          "gave up after {} attempts with no progress. The last ended when {}",
          kMaxAttemptsWithoutCheckpoint, last_loss_.empty() ? "the coordinator died" : last_loss_));
    }
    if (DiscardIfDamaged(resources_.files.CheckpointPath(job_.id())))
      Log(fmt::format("job {} starts afresh: its checkpoint was damaged", job_.id()));
    // A worker that answers pings may still be stuck, on a dead network disk for one.
    last_step_ = clock_.seconds();
    std::stop_source end_attempt;
    const std::stop_callback on_stop(stop_.get_token(), Stop{end_attempt});
    const std::jthread watchdog([&](const std::stop_token& done) {
      for (double left = 0; (left = last_step_ + options_.stall_seconds - clock_.seconds()) > 0;) {
        if (!Pause(done, left)) return;
      }
      end_attempt.request_stop();
    });
    std::optional<ShardTeam> team;
    if (!placement.shards.empty())
      team.emplace(placement.shards, placement.Workers(), end_attempt.get_token(),
                   Stop{end_attempt});
    absl::StatusOr<JobResult> result = CatchingInterruption(
        [&] { return Work(placement, team ? &*team : nullptr, end_attempt.get_token()); });
    // A polite restart is not the job's doing.
    if (!result.ok() && (drain_.stop_requested() || !placement.Draining().empty()))
      Edit(true, [](StoredJob& job) { job.attempts -= job.attempts > 0 ? 1 : 0; });
    if (!result.ok() && team && !team->failure().ok()) return team->failure();
    if (absl::IsCancelled(result.status()) && !stop_.stop_requested() && !drain_.stop_requested()) {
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
    open.set_shards(static_cast<int>(placement.shards.size()));
    *open.mutable_view() = job_.spec().views(index);
    if (open.view().has_upload_id())
      RETURN_IF_ERROR(ProvideUpload(*worker, open, resources_.files.ViewPath(job_.id(), index),
                                    setup.stop, setup.metrics));
    v1::SolveRequest first;
    *first.mutable_open() = std::move(open);
    return OpenRemoteView(worker, std::move(first), setup);
  }

  // What the shards are told, and so the names of the views' sessions.
  v1::RunRequest::Start Describe(const Placement& placement) const {
    v1::RunRequest::Start start;
    start.set_job_id(job_.id());
    *start.mutable_options() = ToWire(ListOptions(OptionsOf(job_.spec()).value_or(FitOptions())));
    for (const std::shared_ptr<Peer>& worker : placement.Workers()) {
      v1::RunRequest::View& view = *start.add_views();
      view.set_worker(worker->entry());
      view.set_numeric_address(worker->numeric());
      view.set_session_id(RandomId(32));
    }
    return start;
  }

  absl::StatusOr<JobResult> Work(const Placement& placement, ShardTeam* team,
                                 const std::stop_token& stop) {
    const InterruptionScope scope(&stop);
    const int count = job_.spec().views_size();
    ThreadPool callers(count, ThreadPool::Idle::kSleep);
    const auto charge = [&](Phase phase, double seconds) {
      resources_.metrics.AddSeconds(phase, seconds);
      last_step_ = clock_.seconds();
    };
    const Executor executor{
        resources_.pool, callers, charge, team,
        team == nullptr ? "" : resources_.files.ScratchPath(job_.id()).string()};
    RemoteSetup setup{stop, resources_.metrics, team};
    if (team != nullptr)
      setup.on_failure = [team](const absl::Status& status) { team->Fail(status); };
    const Stopwatch loading;
    const std::string attempt_id = RandomId();
    const v1::RunRequest::Start start = Describe(placement);
    ViewSources sources(count);
    RETURN_IF_ERROR(callers.TryFor(count, [&](std::int64_t i) -> absl::Status {
      v1::SolveRequest::Open open;
      open.set_attempt_id(attempt_id);
      open.set_session_id(start.views(static_cast<int>(i)).session_id());
      ASSIGN_OR_RETURN(sources[i],
                       OpenView(placement, static_cast<int>(i), std::move(open), setup));
      return absl::OkStatus();
    }));
    executor.Charge(Phase::kLoad, loading.seconds());
    if (job_.spec().inspect()) {
      ASSIGN_OR_RETURN(const Inspection inspection, InspectSources(sources));
      return JobResult{ToJson(inspection), {}};
    }
    if (team != nullptr) team->Start(start);
    absl::StatusOr<FitResult> fit =
        CatchingBadAlloc([&] { return Fit(sources, executor, placement); });
    // Before the views close, which the shards would report as a loss.
    if (team != nullptr && !fit.ok() && !absl::IsCancelled(fit.status())) team->Fail(fit.status());
    RETURN_IF_ERROR(fit.status());
    sources.clear();
    const std::filesystem::path path = resources_.files.ModelPath(job_.id());
    RETURN_IF_ERROR(std::move(fit->views).WriteModelFile(fit->model, path));
    SyncFolder(path.parent_path());
    return JobResult{ToJson(fit->model.summary), fit->model.summary.warnings.marked()};
  }

  absl::StatusOr<FitResult> Fit(const ViewSources& sources, const Executor& executor,
                                const Placement& placement) {
    ASSIGN_OR_RETURN(const FitOptions options, OptionsOf(job_.spec()));
    MemoryBudget::Claim claim(resources_.memory, job_.id());
    return FitSources(
        sources, options,
        {.executor = executor,
         .on_progress =
             [&](const Progress& progress) {
               Edit(false, [&](StoredJob& job) { *job.job.mutable_progress() = ToWire(progress); });
             },
         .on_step =
             [&](const Step& step) {
               last_step_ = clock_.seconds();
               Edit(false, [&](StoredJob& job) {
                 job.job.set_message(step.text);
                 *job.job.mutable_step() = ToWire(step);
               });
             },
         .should_stop = [&] { return drain_.stop_requested() || !placement.Draining().empty(); },
         .checkpoint_path = resources_.files.CheckpointPath(job_.id()),
         .checkpoint_seconds = options_.checkpoint_seconds,
         .on_checkpoint =
             [&](std::optional<int> iteration) {
               Edit(true, [&](StoredJob& stored) {
                 stored.attempts = 0;
                 if (iteration) stored.job.set_checkpoint_iteration(*iteration);
               });
             },
         .finish_when_stopped = false,
         .keep_rounds = true,
         .check_memory = [&](double bytes) { return At("the coordinator", claim.Set(bytes)); }});
  }

  const RunnerOptions& options_;
  const RunnerResources& resources_;
  v1::Job job_;
  std::stop_token drain_;
  std::stop_source stop_;
  std::stop_callback<Stop> on_cancel_;
  std::stop_callback<Stop> on_abort_;
  const Stopwatch clock_;
  std::atomic<double> last_step_ = 0;
  std::string last_loss_;
};

}  // namespace

void JobRunners::Start() {
  for (int i = 0; i < options_.running_jobs; ++i) {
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
