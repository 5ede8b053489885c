#include "coordinator/server/job_queue.h"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <limits>
#include <set>

#include <absl/functional/function_ref.h>

#include "coordinator/server/job_metrics.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/linalg/simd-inl.h"
#include "rpc/convert.h"
#include "rpc/ids.h"
#include "rpc/metrics.h"
#include "rpc/server.h"

namespace sumcor {
namespace {

constexpr std::size_t kRecentJobs = 5;

}  // namespace

absl::StatusOr<std::unique_ptr<JobQueue>> JobQueue::Open(JobStore& store, JobFiles& files,
                                                         const JobLimits& limits) {
  std::unique_ptr<JobQueue> jobs(new JobQueue(store, files, limits));
  ASSIGN_OR_RETURN(const std::vector<StoredJob> unfinished, store.Unfinished());
  ASSIGN_OR_RETURN(jobs->retired_, store.CountByState());
  std::set<std::string> ids;
  for (const StoredJob& stored : unfinished) {
    ids.insert(stored.job.id());
    --jobs->retired_[stored.job.state()];
    jobs->live_[stored.job.id()] = {stored};
    jobs->queue_.push_back(stored.job.id());
    if (stored.job.state() == v1::JOB_STATE_RUNNING) jobs->CountRecovery(stored.job.id());
  }
  files.RemoveScratchExcept(ids);
  return jobs;
}

absl::StatusOr<v1::Job> JobQueue::Accept(const v1::SubmitJobRequest& request) {
  std::unique_lock disk(disk_);
  ASSIGN_OR_RETURN(const std::vector<StoredJob> earlier, store_.WithKey(request.idempotency_key()));
  disk.unlock();
  if (!earlier.empty()) {
    if (SameWork(earlier[0].job.spec(), request.spec())) return Get(earlier[0].job.id());
    return absl::AlreadyExistsError(fmt::format(
        "the idempotency key {} belongs to job {}, whose data or options differ. Use a new key",
        Quote(request.idempotency_key()), earlier[0].job.id()));
  }
  if (const std::lock_guard lock(mutex_); std::ssize(queue_) >= limits_.queued_jobs) {
    return absl::ResourceExhaustedError(
        fmt::format("the queue is full: the coordinator's --max-queued-jobs is {}. Try again later",
                    limits_.queued_jobs));
  }
  v1::Job job;
  job.set_id(RandomId());
  job.set_state(v1::JOB_STATE_QUEUED);
  *job.mutable_spec() = request.spec();
  if (const auto options = OptionsOf(job.spec()); options.ok())
    SetOptions(*options, *job.mutable_spec());
  job.mutable_create_time()->set_seconds(std::time(nullptr));
  absl::Status stored = files_.ClaimUploads(job);
  disk.lock();
  if (stored.ok()) stored = store_.Insert(job, request.idempotency_key());
  if (!stored.ok()) {
    files_.RemoveScratch(job.id());
    return stored;
  }
  const std::lock_guard lock(mutex_);
  live_[job.id()] = {{job}};
  queue_.push_back(job.id());
  changed_.notify_all();
  return job;
}

absl::StatusOr<v1::Job> JobQueue::Submit(const v1::SubmitJobRequest& request) {
  const absl::Status valid = CheckSubmission(request, limits_);
  const std::lock_guard lock(submitting_);
  absl::StatusOr<v1::Job> job = valid.ok() ? Accept(request) : valid;
  // The same submission may succeed later.
  if (!absl::IsResourceExhausted(job.status()) && !absl::IsInternal(job.status()))
    files_.DropUploads(request.spec());
  return job;
}

std::optional<StoredJob> JobQueue::FindLive(const std::string& id) {
  const std::lock_guard lock(mutex_);
  const auto live = live_.find(id);
  return live == live_.end() ? std::nullopt : std::optional(live->second.stored);
}

absl::StatusOr<v1::Job> JobQueue::Get(const std::string& id) {
  if (id.empty()) return BadInput("give a job's ID");
  if (const std::optional<StoredJob> live = FindLive(id)) return live->job;
  const std::lock_guard disk(disk_);
  ASSIGN_OR_RETURN(const std::vector<StoredJob> found, store_.WithId(id));
  if (found.empty())
    return absl::NotFoundError(
        fmt::format("there is no job {}. `sumcor jobs list` shows those there are", Quote(id)));
  return found[0].job;
}

absl::StatusOr<v1::ListJobsResponse> JobQueue::List(const v1::ListJobsRequest& request) {
  constexpr std::size_t kMaxPageBytes = 2 << 20;
  const std::optional<std::int64_t> before = request.page_token().empty()
                                                 ? std::numeric_limits<std::int64_t>::max()
                                                 : ParseNumber<std::int64_t>(request.page_token());
  if (!before || *before < 0)
    return BadInput("{} is not a page token that ListJobs gave", Quote(request.page_token()));
  if (request.page_size() < 0) return BadInput("the page size must not be negative");
  const int size = request.page_size() == 0 ? 100 : std::min(request.page_size(), 1000);
  const std::lock_guard disk(disk_);
  ASSIGN_OR_RETURN(const std::vector<StoredJob> jobs, store_.Before(*before, size + 1));
  v1::ListJobsResponse page;
  std::size_t bytes = 0;
  for (const StoredJob& stored : jobs) {
    if (page.jobs_size() == size || bytes > kMaxPageBytes) {
      page.set_next_page_token(std::to_string(stored.sequence + 1));
      break;
    }
    v1::Job& job = *page.add_jobs() = FindLive(stored.job.id()).value_or(stored).job;
    job.clear_summary_json();
    job.clear_inspection_json();
    job.clear_marked_warnings();
    bytes += job.ByteSizeLong();
  }
  return page;
}

absl::StatusOr<v1::Job> JobQueue::Await(const std::string& id, double seconds) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::duration<double>(seconds),
                    [&] { return !live_.contains(id); });
  lock.unlock();
  return Get(id);
}

absl::StatusOr<v1::Job> JobQueue::Cancel(const std::string& id) {
  constexpr double kPatienceSeconds = 10;
  std::unique_lock disk(disk_);
  if (std::optional<StoredJob> cancelled = FindLive(id)) {
    if (!HasEnded(cancelled->job.state())) {
      cancelled->job.set_state(v1::JOB_STATE_CANCELLED);
      cancelled->job.clear_message();
      cancelled->job.clear_waiting();
    }
    RETURN_IF_ERROR(store_.Update(*cancelled));
    std::unique_lock lock(mutex_);
    LiveJob& live = live_.at(id);
    live.stored = *cancelled;
    std::erase(queue_, id);
    const bool taken = live.taken;
    const std::stop_source cancel = live.cancel;
    lock.unlock();
    cancel.request_stop();
    if (!taken) Retire(cancelled->job);
  }
  disk.unlock();
  return Await(id, kPatienceSeconds);
}

absl::Status JobQueue::Delete(const std::string& id) {
  ASSIGN_OR_RETURN(const v1::Job job, Get(id));
  const std::lock_guard disk(disk_);
  if (!HasEnded(job.state()) || FindLive(id))
    return absl::FailedPreconditionError(fmt::format("job {} has not ended. Cancel it first", id));
  // Another call may have deleted it meanwhile.
  ASSIGN_OR_RETURN(const std::vector<StoredJob> found, store_.WithId(id));
  files_.RemoveModel(id);
  RETURN_IF_ERROR(store_.Delete(id));
  const std::lock_guard lock(mutex_);
  retired_[job.state()] -= std::ssize(found);
  return absl::OkStatus();
}

std::optional<JobQueue::Assignment> JobQueue::Take(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!changed_.wait_for(lock, stop, std::chrono::minutes(1), [&] { return !queue_.empty(); }) &&
         !stop.stop_requested()) {
    lock.unlock();
    files_.ExpireUploads();
    lock.lock();
  }
  if (stop.stop_requested()) return std::nullopt;
  LiveJob& live = live_.at(queue_.front());
  queue_.pop_front();
  live.taken = true;
  live.stored.job.set_state(v1::JOB_STATE_RUNNING);
  return Assignment{live.stored.job, live.cancel.get_token()};
}

StoredJob JobQueue::Edit(const std::string& id, bool durable,
                         absl::FunctionRef<void(StoredJob&)> edit) {
  std::unique_lock disk(disk_, std::defer_lock);
  if (durable) disk.lock();
  std::unique_lock lock(mutex_);
  StoredJob& live = live_.at(id).stored;
  if (HasEnded(live.job.state())) return live;
  edit(live);
  StoredJob stored = live;
  lock.unlock();
  // If this fails, a restart finds the job in an earlier state, from which it can still go on.
  if (const absl::Status saved = durable ? store_.Update(stored) : absl::OkStatus(); !saved.ok())
    Log(Message(saved));
  return stored;
}

void JobQueue::CountRecovery(const std::string& id) {
  Edit(id, false, [&](StoredJob& stored) {
    stored.job.set_recoveries(stored.job.recoveries() + 1);
    ++recoveries_;
  });
}

void JobQueue::End(const std::string& id, const absl::StatusOr<JobResult>& result) {
  const std::lock_guard disk(disk_);
  StoredJob stored = Edit(id, false, [](StoredJob&) {});
  if (!HasEnded(stored.job.state())) {
    v1::Job& job = stored.job;
    job.set_state(result.ok() ? v1::JOB_STATE_SUCCEEDED : v1::JOB_STATE_FAILED);
    job.clear_waiting();
    job.set_error_code(static_cast<int>(result.status().code()));
    job.set_message(WireText(Message(result.status())));
    job.set_marked_message(WireText(MarkedMessage(result.status())));
    if (result.ok()) {
      *(job.spec().inspect() ? job.mutable_inspection_json() : job.mutable_summary_json()) =
          result->json;
      for (const std::string& warning : result->marked_warnings)
        job.add_marked_warnings(WireText(warning));
    }
    if (const absl::Status saved = store_.Update(stored); !saved.ok()) {
      Log(fmt::format("job {} has ended, but {}", id, Message(saved)));
      // Clients see the ending, and its files stay, so that a restart can run the job again.
      const std::lock_guard lock(mutex_);
      live_.at(id) = {stored};
      return;
    }
  }
  Retire(stored.job);
}

void JobQueue::Retire(const v1::Job& job) {
  files_.RemoveScratch(job.id());
  if (job.state() != v1::JOB_STATE_SUCCEEDED) files_.RemoveModel(job.id());
  Log(fmt::format("job {} {}{}{}", job.id(), StateName(job.state()),
                  job.message().empty() ? "" : ": ", job.message()));
  const std::lock_guard lock(mutex_);
  live_.erase(job.id());
  ++retired_[job.state()];
  ++ended_[job.state()];
  if (job.has_progress()) recent_.push_back(job);
  if (recent_.size() > kRecentJobs) recent_.pop_front();
  changed_.notify_all();
}

std::vector<std::string> JobQueue::LiveUploads() {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> uploads;
  for (const auto& [id, live] : live_) {
    for (const v1::ViewSpec& view : live.stored.job.spec().views()) {
      if (view.has_upload_id()) uploads.push_back(view.upload_id());
    }
  }
  return uploads;
}

void JobQueue::Describe(MetricList& list) {
  const std::lock_guard lock(mutex_);
  JobStatistics jobs{retired_, ended_, recoveries_, {}};
  for (const auto& [id, live] : live_) {
    const v1::Job& job = live.stored.job;
    ++jobs.stored[job.state()];
    if (live.taken || job.state() == v1::JOB_STATE_RUNNING) jobs.shown.push_back(job);
  }
  jobs.shown.insert(jobs.shown.end(), recent_.begin(), recent_.end());
  DescribeJobs(std::move(jobs), list);
}

}  // namespace sumcor
