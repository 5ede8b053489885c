#include "coordinator/server/placement.h"

#include <algorithm>
#include <filesystem>
#include <numeric>

#include "coordinator/server/worker_calls.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/base/thread_pool.h"
#include "core/linalg/team.h"

namespace sumcor {
namespace {

struct Choices {
  std::vector<std::shared_ptr<Peer>> workers;
  std::int64_t bytes = 0;
};

absl::Status CheckSameFile(const PeerPool& worker_pool, const v1::ViewSpec& view,
                           const std::vector<std::shared_ptr<Peer>>& workers,
                           const std::stop_token& stop) {
  std::vector<std::uint64_t> digests(workers.size());
  ThreadPool callers(static_cast<int>(workers.size()), ThreadPool::Idle::kSleep);
  RETURN_IF_ERROR(callers.TryFor(std::ssize(workers), [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(const v1::LocateResponse file,
                     Locate(*workers[i], worker_pool.coordinator_id(), view, true, stop));
    digests[i] = file.digest();
    return absl::OkStatus();
  }));
  const std::size_t at =
      std::adjacent_find(digests.begin(), digests.end(), std::not_equal_to()) - digests.begin();
  if (at == digests.size()) return absl::OkStatus();
  return BadInput(
      "workers {} and {} have different files at {}. Choose one, as in worker://HOST:PORT/PATH",
      workers[at]->name(), workers[at + 1]->name(), Quote(view.worker_path()));
}

absl::StatusOr<Choices> FindHolders(const PeerPool& worker_pool, const v1::ViewSpec& view,
                                    bool ran_before, const std::stop_token& stop) {
  Choices choices;

  std::string troubles = Join(worker_pool.Troubles(), "; ");
  std::vector<std::string> refusals;
  bool denied = false;
  for (const std::shared_ptr<Peer>& worker : worker_pool.Ready()) {
    if (!view.worker().empty() && !worker->IsCalled(view.worker())) continue;
    const absl::StatusOr<v1::LocateResponse> file =
        Locate(*worker, worker_pool.coordinator_id(), view, false, stop);
    if (!file.ok()) {
      refusals.push_back(Message(file.status()));
      if (absl::IsUnavailable(file.status())) troubles = refusals.back();
      denied = denied || absl::IsPermissionDenied(file.status());
      continue;
    }

    choices.bytes = static_cast<std::int64_t>(file->bytes());
    choices.workers.push_back(worker);
  }
  if (!choices.workers.empty()) return choices;
  if (denied && !ran_before) return absl::PermissionDeniedError(Join(refusals, "; "));
  if (!troubles.empty() &&
      (view.worker().empty() || refusals.empty() || troubles == refusals.back())) {
    return absl::UnavailableError(
        fmt::format("no worker that is up has {}: {}", Quote(view.worker_path()), troubles));
  }
  if (refusals.empty())
    return BadInput("{} is not one of the coordinator's --workers", Quote(view.worker()));
  // A file that was there before may come back with its worker.
  return absl::Status(ran_before ? absl::StatusCode::kUnavailable : absl::StatusCode::kNotFound,
                      Join(refusals, "; "));
}

absl::StatusOr<std::vector<std::unique_ptr<PlacedView>>> PlaceViews(const PeerPool& worker_pool,
                                                                    const Uploads& uploads,
                                                                    const v1::Job& job,
                                                                    const std::stop_token& stop) {
  worker_pool.AwaitFirstAnswers(stop);
  const std::vector<std::shared_ptr<Peer>> ready = worker_pool.Ready();
  if (ready.empty())
    return absl::UnavailableError("no worker is up: " + Join(worker_pool.Troubles(), "; "));
  std::vector<Choices> choices;
  for (const v1::ViewSpec& view : job.spec().views()) {
    if (view.has_upload_id()) {
      std::error_code ignored;
      const auto bytes = static_cast<std::int64_t>(std::filesystem::file_size(
          uploads.PathOf(job, static_cast<int>(choices.size())), ignored));
      std::vector<std::shared_ptr<Peer>>& able =
          choices.emplace_back(Choices{ready, bytes}).workers;
      std::erase_if(able, [&](const auto& worker) { return !worker->Fullness(bytes).empty(); });
      if (able.empty())
        return absl::UnavailableError(fmt::format("no worker can store view {}: {}",
                                                  Quote(view.name()), ready[0]->Fullness(bytes)));
      continue;
    }
    absl::StatusOr<Choices> holders = FindHolders(worker_pool, view, job.workers_size() > 0, stop);
    RETURN_IF_ERROR(At("view " + Quote(view.name()), holders.status()));
    if (holders->workers.size() > 1)
      RETURN_IF_ERROR(At("view " + Quote(view.name()),
                         CheckSameFile(worker_pool, view, holders->workers, stop)));
    choices.push_back(*std::move(holders));
  }

  std::vector<int> order(choices.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return std::pair(choices[a].workers.size(), -choices[a].bytes) <
           std::pair(choices[b].workers.size(), -choices[b].bytes);
  });
  std::vector<std::unique_ptr<PlacedView>> placed(choices.size());
  for (const int i : order) {
    const auto least = std::min_element(
        choices[i].workers.begin(), choices[i].workers.end(),
        [](const auto& a, const auto& b) { return a->placed_bytes < b->placed_bytes; });
    placed[i] = std::make_unique<PlacedView>(*least, choices[i].bytes);
  }
  return placed;
}

}  // namespace

std::vector<std::shared_ptr<Peer>> Placement::Workers() const {
  std::vector<std::shared_ptr<Peer>> workers(views.size());
  std::transform(views.begin(), views.end(), workers.begin(),
                 [](const auto& view) { return view->worker; });
  return workers;
}

std::string Placement::Draining() const {
  for (const auto& peers : {Workers(), shards}) {
    for (const std::shared_ptr<Peer>& peer : peers) {
      if (peer->health().draining) return peer->title() + " is shutting down";
    }
  }
  return "";
}

absl::StatusOr<std::int64_t> SizeOnWorkers(const PeerPool& worker_pool, const v1::ViewSpec& view,
                                           const std::stop_token& stop) {
  ASSIGN_OR_RETURN(const Choices holders, FindHolders(worker_pool, view, false, stop));
  return holders.bytes;
}

absl::StatusOr<Placement> PlaceJob(const PeerPool& worker_pool, const PeerPool& shard_pool,
                                   const Uploads& uploads, const v1::Job& job,
                                   const std::stop_token& stop) {
  Placement placement;
  ASSIGN_OR_RETURN(placement.views, PlaceViews(worker_pool, uploads, job, stop));
  if (!shard_pool.has_entries() || job.spec().inspect()) return placement;
  shard_pool.AwaitFirstAnswers(stop);
  placement.shards = shard_pool.Ready();
  if (placement.shards.empty())
    return absl::UnavailableError("no shard is up: " + Join(shard_pool.Troubles(), "; "));
  if (std::ssize(placement.shards) > kMaxShards) placement.shards.resize(kMaxShards);
  return placement;
}

}  // namespace sumcor
