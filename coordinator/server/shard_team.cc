#include "coordinator/server/shard_team.h"

#include <deque>
#include <optional>
#include <thread>

#include "coordinator/server/team_pieces.h"
#include "coordinator/server/worker_calls.h"
#include "core/base/interruption.h"

namespace sumcor {

struct ShardTeam::Link {
  Link(Peer& shard, const std::stop_token& stop)
      : call(shard, stop), stream(shard.shard_stub().Run(call.context())) {}

  Call call;
  std::unique_ptr<grpc::ClientReaderWriter<v1::RunRequest, v1::RunResponse>> stream;
  std::mutex writing;             // Finish must not overlap a write.
  std::deque<std::string> inbox;  // Under the team's mutex.
  std::jthread listener;
};

ShardTeam::ShardTeam(Peers shards, const Peers& workers, std::stop_token stop,
                     std::function<void()> end_attempt)
    : Team(0, static_cast<int>(shards.size())),
      shards_(std::move(shards)),
      stop_(std::move(stop)),
      end_attempt_(std::move(end_attempt)) {
  for (const Peers* peers : {&shards_, &workers}) {
    for (const std::shared_ptr<Peer>& peer : *peers) {
      on_silence_.emplace_back(peer->silence(), [this, peer] {
        Fail(absl::UnavailableError(peer->title() + " " + peer->health().trouble));
      });
    }
  }
}

ShardTeam::~ShardTeam() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
    changed_.notify_all();
  }
  for (const std::unique_ptr<Link>& link : links_) {
    const std::lock_guard lock(link->writing);
    link->stream->WritesDone();
  }
  links_.clear();
}

void ShardTeam::Start(v1::RunRequest::Start start) {
  v1::RunRequest request;
  v1::RunRequest::Start& own = *request.mutable_start() = std::move(start);
  own.set_shards(shards());
  own.set_build(BuildId());
  for (const std::shared_ptr<Peer>& shard : shards_) {
    Link& link = *links_.emplace_back(std::make_unique<Link>(*shard, stop_));
    own.set_shard(static_cast<int>(links_.size()));
    own.set_name(shard->title());
    link.stream->Write(request);
    link.listener = std::jthread([this, &link] { Listen(link); });
  }
}

void ShardTeam::Fail(const absl::Status& status) {
  std::unique_lock lock(mutex_);
  if (closing_ || stop_.stop_requested() || !failure_.ok()) return;
  failure_ = status;
  lock.unlock();
  end_attempt_();
}

absl::Status ShardTeam::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

// A shard may fail while the leader waits for a worker, so each has a thread that listens.
void ShardTeam::Listen(Link& link) {
  constexpr std::size_t kMostUnread = 2;
  v1::RunResponse last;
  while (std::optional<std::string> bytes = ReceivePieces(*link.stream, last)) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, stop_, [&] { return closing_ || link.inbox.size() < kMostUnread; });
    if (!closing_) link.inbox.push_back(*std::move(bytes));
    changed_.notify_all();
  }
  if (last.has_failure()) {
    Fail(MarkedStatus(static_cast<absl::StatusCode>(last.failure().code()),
                      last.failure().marked_message()));
    while (link.stream->Read(&last)) {
    }
  }
  const std::lock_guard lock(link.writing);
  const grpc::Status ending = link.stream->Finish();
  // It ends well only once the leader has closed it.
  if (!ending.ok()) Fail(link.call.Explain(ending));
}

void ShardTeam::Send(int member, std::string_view bytes) {
  Link& link = *links_[member - 1];
  if (const std::lock_guard lock(link.writing); SendPieces<v1::RunRequest>(*link.stream, bytes))
    return;
  // The listener is about to learn why.
  Pause(stop_, 5);
  throw Interrupted();
}

std::string ShardTeam::Receive(int member) {
  std::deque<std::string>& inbox = links_[member - 1]->inbox;
  std::unique_lock lock(mutex_);
  if (!changed_.wait(lock, stop_, [&] { return !inbox.empty(); })) throw Interrupted();
  std::string bytes = std::move(inbox.front());
  inbox.pop_front();
  changed_.notify_all();
  return bytes;
}

}  // namespace sumcor
