#include "coordinator/jobs/job_queue.h"

#include <algorithm>
#include <chrono>
#include <set>

#include <absl/cleanup/cleanup.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "rpc/convert.h"
#include "rpc/ids.h"
#include "rpc/log.h"

namespace sumcor {

absl::StatusOr<std::unique_ptr<JobQueue>> JobQueue::Open(JobStore& store, JobFiles& files,
                                                         Uploads& uploads,
                                                         const JobLimits& limits) {
  std::unique_ptr<JobQueue> jobs(new JobQueue(store, files, uploads, limits));
  ASSIGN_OR_RETURN(const std::vector<StoredJob> unfinished, store.Unfinished());
  ASSIGN_OR_RETURN(jobs->retired_, store.CountByState());
  std::set<std::string> ids;
  for (const StoredJob& stored : unfinished) {
    const std::string& id = *ids.insert(stored.job.id()).first;
    --jobs->retired_[stored.job.state()];
    v1::Job& job = (jobs->live_[id] = {stored}).job;
    uploads.Hold(job).IgnoreError();  // An earlier release's job has its own copies.
    if (job.state() == v1::JOB_STATE_RUNNING)
      jobs->CountRecovery(id, "the coordinator was restarted");
    job.set_state(v1::JOB_STATE_QUEUED);
    job.set_phase("queued");
  }
  files.RemoveScratchExcept(ids);
  jobs->Reorder();
  return jobs;
}

void JobQueue::Reorder() {
  std::vector<Contender> staying;
  std::vector<Contender> running;
  queue_.clear();
  least_priority_.reset();
  for (const auto& [id, live] : live_) {
    if (HasEnded(live.job.state())) continue;
    const Contender job{id, live.job.owner(), live.job.spec().priority(), live.sequence};
    (live.pulse ? running : queue_).push_back(job);
    if (live.pulse && !live.suspend.stop_requested()) staying.push_back(job);
    if (live.lacks_memory)
      least_priority_ = std::max(job.priority, least_priority_.value_or(INT_MIN));
  }
  turns_.Sort(queue_, running);
  for (int place = 0; const Contender& job : queue_)
    live_.at(job.id).job.set_queue_position(++place);
  std::vector<std::string> displaced =
      Displaced(queue_, staying, limits_.running_jobs - static_cast<int>(staying.size()));
  // One at a time, since that may free enough.
  if (least_priority_ && displaced.empty() && staying.size() == running.size())
    displaced = Displaced({{"", "", *least_priority_}}, staying, 0);
  for (const std::string& id : displaced) live_.at(id).suspend.request_stop();
  changed_.notify_all();
}

absl::StatusOr<std::optional<v1::Job>> JobQueue::FindEarlier(const std::string& owner,
                                                             const v1::SubmitJobRequest& request) {
  ASSIGN_OR_RETURN(const std::vector<StoredJob> earlier,
                   store_.WithKey(owner, request.idempotency_key()));
  if (earlier.empty()) return std::nullopt;
  const v1::Job& job = earlier[0].job;
  if (SameWork(job.spec(), request.spec())) return FindLive(job.id()).value_or(job);
  return absl::AlreadyExistsError(fmt::format(
      "the idempotency key {} belongs to job {}, whose data or options differ. Use a new key",
      Quote(request.idempotency_key()), job.id()));
}

absl::StatusOr<v1::SubmitJobResponse> JobQueue::Accept(const v1::Job& job,
                                                       const v1::SubmitJobRequest& request) {
  if (const std::lock_guard lock(mutex_); std::ssize(queue_) >= limits_.queued_jobs) {
    return absl::ResourceExhaustedError(
        fmt::format("the queue is full: the coordinator's --max-queued-jobs is {}. Try again later",
                    limits_.queued_jobs));
  }
  LiveJob live{{job}};
  live.Record("queued",
              fmt::format("was submitted with priority {}{}", job.spec().priority(),
                          job.spec().name().empty() ? "" : " as " + Quote(job.spec().name())));
  const JobNews news = std::exchange(live.news, {});
  RETURN_IF_ERROR(store_.Insert(live, request.idempotency_key(), news));
  const std::lock_guard lock(mutex_);
  const LiveJob& queued = live_[job.id()] = std::move(live);
  ++statistics_.submitted;
  Reorder();
  v1::SubmitJobResponse response;
  *response.mutable_job() = queued.job;
  return response;
}

absl::StatusOr<v1::SubmitJobResponse> JobQueue::Submit(
    const std::string& owner, const v1::SubmitJobRequest& request,
    absl::FunctionRef<absl::Status(const v1::Job&)> admit) {
  RETURN_IF_ERROR(CheckSubmission(request, limits_));
  v1::Job job;
  job.set_id(RandomId());
  job.set_owner(owner);
  job.set_state(v1::JOB_STATE_QUEUED);
  job.set_phase("queued");
  *job.mutable_create_time() = ToWireTime(UnixSeconds());
  v1::JobSpec& spec = *job.mutable_spec() = request.spec();
  if (const auto options = OptionsOf(spec); options.ok()) SetOptions(*options, spec);
  if (!spec.has_ttl_seconds() && limits_.default_ttl_seconds)
    spec.set_ttl_seconds(*limits_.default_ttl_seconds);

  std::unique_lock disk(disk_);
  ASSIGN_OR_RETURN(std::optional<v1::Job> earlier, FindEarlier(owner, request));
  if (!earlier) {
    disk.unlock();
    RETURN_IF_ERROR(uploads_.Hold(job));
    absl::Cleanup release = [&] { uploads_.Release(job, false); };
    RETURN_IF_ERROR(admit(job));
    disk.lock();
    // A retry may have overtaken this call.
    ASSIGN_OR_RETURN(earlier, FindEarlier(owner, request));
    if (!earlier) {
      ASSIGN_OR_RETURN(v1::SubmitJobResponse accepted, Accept(job, request));
      std::move(release).Cancel();
      return accepted;
    }
  }
  v1::SubmitJobResponse response;
  *response.mutable_job() = *earlier;
  response.set_joined(true);
  return response;
}

std::optional<v1::Job> JobQueue::FindLive(const std::string& id) {
  const std::lock_guard lock(mutex_);
  const auto live = live_.find(id);
  return live == live_.end() ? std::nullopt : std::optional(live->second.job);
}

absl::Status JobQueue::NoSuchJob(const std::string& id) {
  return absl::NotFoundError(
      fmt::format("there is no job {}. `sumcor jobs list` shows the IDs of those there are",
                  Quote(id.substr(0, 16))));
}

absl::StatusOr<v1::Job> JobQueue::Get(const std::string& id) {
  if (id.empty()) return BadInput("give a job's ID");
  if (const std::optional<v1::Job> live = FindLive(id)) return *live;
  const std::lock_guard disk(disk_);
  ASSIGN_OR_RETURN(const std::vector<StoredJob> found, store_.WithId(id));
  if (found.empty()) return NoSuchJob(id);
  return found[0].job;
}

absl::StatusOr<v1::ListJobsResponse> JobQueue::List(const v1::ListJobsRequest& filter,
                                                    std::int64_t before, int size) {
  constexpr std::size_t kMaxPageBytes = 2 << 20;
  const std::lock_guard disk(disk_);
  v1::ListJobsResponse page;
  for (std::size_t bytes = 0;;) {
    ASSIGN_OR_RETURN(const std::vector<StoredJob> jobs, store_.Before(before, size + 1, filter));
    for (const StoredJob& stored : jobs) {
      v1::Job job = FindLive(stored.job.id()).value_or(stored.job);
      if (!filter.states().empty() && std::ranges::count(filter.states(), job.state()) == 0)
        continue;
      if (page.jobs_size() == size || bytes > kMaxPageBytes) {
        page.set_next_page_token(std::to_string(stored.sequence + 1));
        return page;
      }
      bytes += (*page.add_jobs() = std::move(job)).ByteSizeLong();
    }
    if (std::ssize(jobs) <= size) return page;
    before = jobs.back().sequence;
  }
}

absl::StatusOr<v1::Job> JobQueue::SummaryOf(const std::string& id) {
  const std::lock_guard disk(disk_);
  ASSIGN_OR_RETURN(std::string record, store_.SummaryOf(id));
  if (const std::lock_guard lock(mutex_); record.empty() && live_.contains(id))
    record = live_.at(id).news.summary;
  v1::Job part;
  if (part.ParseFromString(record)) return part;
  return absl::DataLossError("the job's summary is damaged. Restore jobs.sqlite from a backup");
}

absl::StatusOr<JobEntries> JobQueue::Entries(const std::string& id, JobList list,
                                             std::int64_t first, int size) {
  const std::lock_guard disk(disk_);
  ASSIGN_OR_RETURN(JobEntries entries, store_.Entries(id, list, first, size));
  if (const std::lock_guard lock(mutex_); live_.contains(id)) {
    const JobEntries& unsaved = live_.at(id).news.entries[list];
    auto at = unsaved.lower_bound(first);
    for (int count = 0; at != unsaved.end() && count < size; ++at, ++count)
      entries[at->first] = at->second;
  }
  while (std::ssize(entries) > size) entries.erase(std::prev(entries.end()));
  return entries;
}

absl::StatusOr<v1::Job> JobQueue::Await(const std::string& id, double seconds) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::duration<double>(seconds),
                    [&] { return !live_.contains(id) || live_.at(id).unsaved_end; });
  lock.unlock();
  return Get(id);
}

absl::StatusOr<v1::Job> JobQueue::Cancel(const std::string& id, const std::string& user) {
  constexpr double kPatienceSeconds = 10;
  std::unique_lock disk(disk_);
  std::unique_lock lock(mutex_);
  if (const auto found = live_.find(id);
      found != live_.end() && !HasEnded(found->second.job.state())) {
    LiveJob& live = found->second;
    if (user != live.job.owner()) live.Record("cancelled", "is being cancelled by " + user);
    live.End(v1::JOB_STATE_CANCELLED, absl::OkStatus());
    Reorder();
    const bool taken = live.pulse != nullptr;
    const std::stop_source cancel = live.cancel;
    lock.unlock();
    cancel.request_stop();
    // On a full disk, it is cancelled all the same, and Tidy tries again.
    (taken ? Save(id) : Retire(id)).IgnoreError();
  }
  lock = {};
  disk.unlock();
  return Await(id, kPatienceSeconds);
}

absl::Status JobQueue::Remove(const StoredJob& stored, const std::string& reason) {
  const v1::Job& job = stored.job;
  files_.RemoveModel(job.id());
  RETURN_IF_ERROR(store_.Delete(stored));
  Log(fmt::format("job {} {}", job.id(), reason), {"deleted", job.id(), job.owner()});
  const std::lock_guard lock(mutex_);
  --retired_[job.state()];
  return absl::OkStatus();
}

absl::Status JobQueue::Delete(const std::string& id, const std::string& user) {
  const std::lock_guard disk(disk_);
  if (FindLive(id))
    return absl::FailedPreconditionError(fmt::format("job {} has not ended. Cancel it first", id));
  // Another call may have deleted it meanwhile.
  ASSIGN_OR_RETURN(const std::vector<StoredJob> found, store_.WithId(id));
  return found.empty() ? absl::OkStatus() : Remove(found[0], "was deleted by " + user);
}

std::optional<JobQueue::Assignment> JobQueue::Take(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, stop, [&] {
    return !queue_.empty() && queue_[0].priority >= least_priority_.value_or(INT_MIN);
  });
  if (stop.stop_requested()) return std::nullopt;
  LiveJob& live = live_.at(queue_[0].id);
  v1::Job& job = live.job;
  live.pulse = std::make_shared<Pulse>();
  live.earlier_seconds = job.run_seconds();
  live.suspend = {};
  job.set_state(v1::JOB_STATE_RUNNING);
  job.set_phase("waiting");
  job.clear_queue_position();
  if (!job.has_start_time()) {
    *job.mutable_start_time() = ToWireTime(UnixSeconds());
    statistics_.waiting.Observe(FromWire(job.start_time()) - FromWire(job.create_time()));
  }
  turns_.Started(job.owner());
  Reorder();
  return Assignment{job, live.cancel.get_token(), live.suspend.get_token(), live.pulse};
}

absl::Status JobQueue::Save(const std::string& id) {
  std::unique_lock lock(mutex_);
  LiveJob& live = live_.at(id);
  if (live.pulse && !HasEnded(live.job.state()))
    live.job.set_run_seconds(live.earlier_seconds + live.pulse->clock.seconds());
  const StoredJob stored = {live.job, live.attempts, live.sequence};
  JobNews news = std::exchange(live.news, {});
  lock.unlock();
  absl::Status saved = store_.Update(stored, news);
  if (saved.ok()) return saved;
  lock.lock();
  for (auto& [list, entries] : news.entries) live.news.entries[list].merge(entries);
  live.news.summary = std::move(news.summary);
  if (!live.unsaved_end)
    Log(fmt::format("job {} could not be stored: {}", id, Message(saved)),
        {"error", id, stored.job.owner()});
  return saved;
}

void JobQueue::Edit(const std::string& id, bool durable, absl::FunctionRef<void(LiveJob&)> edit) {
  std::unique_lock disk(disk_, std::defer_lock);
  if (durable) disk.lock();
  std::unique_lock lock(mutex_);
  if (HasEnded(live_.at(id).job.state())) return;
  edit(live_.at(id));
  lock.unlock();
  // If this fails, a restart finds the job in an earlier state, from which it can still go on.
  if (durable) Save(id).IgnoreError();
}

void JobQueue::CountRecovery(const std::string& id, const std::string& loss) {
  Edit(id, false, [&](LiveJob& live) {
    live.job.set_recoveries(live.job.recoveries() + 1);
    live.Record("recovered", "is recovering: " + loss);
    ++statistics_.recoveries;
  });
}

void JobQueue::SetLacksMemory(const std::string& id, bool lacks) {
  Edit(id, false, [&](LiveJob& live) {
    if (std::exchange(live.lacks_memory, lacks) != lacks || lacks) Reorder();
  });
}

void JobQueue::Requeue(const std::string& id) {
  const std::lock_guard disk(disk_);
  std::unique_lock lock(mutex_);
  LiveJob& live = live_.at(id);
  const bool ended = HasEnded(live.job.state());
  if (!ended) {
    live.Record("suspended", "has stepped aside for a job of higher priority");
    live.job.set_state(v1::JOB_STATE_QUEUED);
    live.job.set_phase("queued");
    live.job.set_preemptions(live.job.preemptions() + 1);
    live.job.clear_message();
    live.job.clear_waiting();
    live.lacks_memory = false;
    ++statistics_.preemptions;
  }
  live.pulse = nullptr;
  Reorder();
  lock.unlock();
  (ended ? Retire(id) : Save(id)).IgnoreError();
}

void JobQueue::End(const std::string& id, const absl::StatusOr<JobOutput>& output) {
  const std::lock_guard disk(disk_);
  // The ending must be on the disk before anyone sees it.
  std::unique_lock lock(mutex_);
  LiveJob ended = live_.at(id);
  lock.unlock();
  if (!HasEnded(ended.job.state())) {
    if (output.ok()) {
      v1::Job part;
      *(ended.job.spec().inspect() ? part.mutable_inspection_json() : part.mutable_summary_json()) =
          output->json;
      for (const std::string& warning : output->marked_warnings)
        part.add_marked_warnings(WireText(warning));
      ended.news.summary = part.SerializeAsString();
      if (output->result) *ended.job.mutable_result() = *output->result;
    }
    ended.End(output.ok() ? v1::JOB_STATE_SUCCEEDED : v1::JOB_STATE_FAILED, output.status());
  }
  ended.pulse = nullptr;
  const bool saved = store_.Update(ended, ended.news).ok();
  lock.lock();
  live_.at(id) = std::move(ended);
  lock.unlock();
  Retire(id, saved).IgnoreError();
}

absl::Status JobQueue::Retire(const std::string& id, bool saved) {
  // Until the store knows, clients see the ending, and the job's files stay so that a restart can
  // run it again.
  absl::Status status = saved ? absl::OkStatus() : Save(id);
  const v1::Job job = *FindLive(id);
  if (status.ok()) {
    files_.RemoveScratch(id);
    if (job.state() != v1::JOB_STATE_SUCCEEDED) files_.RemoveModel(id);
    uploads_.Release(job, true);
  }
  const std::lock_guard lock(mutex_);
  if (!std::exchange(live_.at(id).unsaved_end, true)) statistics_.Ended(job);
  if (status.ok()) {
    live_.erase(id);
    ++retired_[job.state()];
  }
  Reorder();
  return status;
}

void JobQueue::Tidy() {
  uploads_.Expire();
  std::unique_lock disk(disk_);
  std::vector<std::string> unsaved;
  std::unique_lock lock(mutex_);
  for (const auto& [id, live] : live_) {
    if (live.unsaved_end) unsaved.push_back(id);
  }
  lock.unlock();
  for (const std::string& id : unsaved) Retire(id).IgnoreError();
  for (const StoredJob& stored : store_.Expired().value_or(std::vector<StoredJob>())) {
    if (!FindLive(stored.job.id())) Remove(stored, "has expired").IgnoreError();
  }
}

std::vector<std::string> JobQueue::LiveUploads() {
  constexpr std::size_t kMostUploads = 40'000;
  const std::lock_guard lock(mutex_);
  std::set<std::string> uploads;
  for (const bool running : {true, false}) {
    for (const auto& [id, live] : live_) {
      for (const v1::ViewSpec& view : live.job.spec().views()) {
        if (view.has_upload_id() && running == (live.pulse != nullptr) &&
            uploads.size() < kMostUploads)
          uploads.insert(view.upload_id());
      }
    }
  }
  return {uploads.begin(), uploads.end()};
}

void JobQueue::Describe(MetricList& list) {
  const std::lock_guard lock(mutex_);
  statistics_.Describe(retired_, live_, list);
}

void JobQueue::Describe(v1::GetClusterResponse& cluster) {
  const std::lock_guard lock(mutex_);
  cluster.set_queued_jobs(static_cast<int>(queue_.size()));
  cluster.set_running_jobs(static_cast<int>(
      std::ranges::count_if(live_, [](const auto& item) { return item.second.pulse != nullptr; })));
  cluster.set_max_running_jobs(limits_.running_jobs);
}

}  // namespace sumcor
