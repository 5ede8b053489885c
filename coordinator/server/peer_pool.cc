#include "coordinator/server/peer_pool.h"

#include <algorithm>
#include <set>
#include <tuple>

#include <fmt/format.h>

#include "core/base/clock.h"
#include "io/base/file.h"
#include "io/base/hash.h"
#include "rpc/convert.h"
#include "rpc/log.h"
#include "rpc/payload.h"

namespace sumcor {
namespace {

constexpr double kPingSeconds = 0.25;
constexpr double kResolveSeconds = 2;

}  // namespace

std::uint64_t BuildId() {
  static const std::uint64_t kId = [] {
    Hash hash;
    hash.Add(SUMCOR_VERSION);
    ReadInPieces("/proc/self/exe", 64 << 10, [&](std::string_view piece, std::uint64_t) {
      hash.Add(piece);
      return true;
    }).IgnoreError();
    return hash.value();
  }();
  return kId;
}

Peer::Peer(Role role, const Address& entry, const Address& numeric, const Dialing& dialing)
    : role_(role),
      entry_(entry.ToString()),
      numeric_(numeric.ToString()),
      name_(entry_ == numeric_ ? entry_ : fmt::format("{} ({})", entry_, numeric.host)),
      title_(fmt::format("{} {}", NounOf(role), name_)) {
  const auto channel = OpenChannel(numeric, entry.host, dialing.tls, dialing.timeout_seconds);
  stub_ = v1::WorkerService::NewStub(channel);
  shard_stub_ = v1::ShardService::NewStub(channel);
}

Peer::Health Peer::health() const {
  const std::lock_guard lock(mutex_);
  return health_;
}

std::stop_token Peer::silence() const {
  const std::lock_guard lock(mutex_);
  return silence_.get_token();
}

void Peer::Suspect(const std::string& trouble) {
  const std::lock_guard lock(mutex_);
  if (!health_.instance_id.empty()) Log(title_ + " " + trouble);
  health_ = {"", false, trouble};
}

void Peer::NoteFull(std::int64_t bytes, const std::string& reason) {
  Log(reason, {"worker_full"});
  const std::lock_guard lock(mutex_);
  std::tie(fullness_, refused_bytes_, since_full_) = std::tuple(reason, bytes, Stopwatch());
}

std::string Peer::Fullness(std::int64_t bytes) const {
  const std::lock_guard lock(mutex_);
  return bytes >= refused_bytes_ && since_full_.seconds() < 60 ? fullness_ : "";
}

void Peer::Abandon(const std::string& trouble) {
  Suspect(trouble);
  std::unique_lock lock(mutex_);
  const std::stop_source old = std::exchange(silence_, {});
  lock.unlock();
  old.request_stop();
}

grpc::Status Peer::Ping(const std::stop_token& stop, double timeout_seconds,
                        const v1::PingRequest& request, Health& health) const {
  grpc::ClientContext context;
  context.set_deadline(After(timeout_seconds));
  const std::stop_callback cancel(stop, [&] { context.TryCancel(); });
  const auto take = [&](const auto& response, const char* mismatch) {
    health = {response.instance_id(), response.draining(),
              response.draining() ? "is shutting down" : mismatch};
  };
  if (role_ == Role::kWorker) {
    v1::PingResponse response;
    grpc::Status status = stub_->Ping(&context, request, &response);
    take(response, response.protocol_version() >= kProtocolVersion
                       ? ""
                       : "is of an older release. Upgrade it");
    health.memory_limit = response.memory_limit_bytes();
    health.memory_reserved = response.memory_reserved_bytes();
    health.disk_free = response.disk_free_bytes();
    return status;
  }
  v1::CheckResponse response;
  grpc::Status status = shard_stub_->Check(&context, {}, &response);
  take(response, response.build() == BuildId()
                     ? ""
                     : "is another build than the coordinator. Run both from one");
  return status;
}

void Peer::Monitor(const std::stop_token& stop, double timeout_seconds,
                   const std::function<v1::PingRequest()>& request) {
  Stopwatch since_answer;
  do {
    Health health;
    const grpc::Status status = Ping(stop, timeout_seconds, request(), health);
    if (status.ok()) {
      since_answer = {};
      const std::lock_guard lock(mutex_);
      if (health_.instance_id != health.instance_id)
        Log(title_ + " " + (health.trouble.empty() ? "is up" : health.trouble));
      health_ = health;
    } else if (!stop.stop_requested()) {
      const std::string trouble =
          status.error_code() == grpc::DEADLINE_EXCEEDED
              ? fmt::format("has been silent for {} s", timeout_seconds)
              : fmt::format("cannot be reached ({})", status.error_message());
      since_answer.seconds() >= timeout_seconds ? Abandon(trouble) : Suspect(trouble);
    }
  } while (Pause(stop, kPingSeconds));
  Abandon(fmt::format("has left --{}s", NounOf(role_)));
}

void PeerPool::Start(std::function<std::vector<std::string>()> live_uploads) {
  live_uploads_ = std::move(live_uploads);
  for (const Address& entry : options_.entries)
    unusable_entries_.push_back(
        fmt::format("{} {} has not answered yet", NounOf(options_.role), entry.ToString()));
  resolver_ = std::jthread([this](const std::stop_token& stop) {
    do {
      Refresh();
    } while (Pause(stop, kResolveSeconds));
  });
}

void PeerPool::Stop() {
  resolver_ = {};
  std::map<std::string, Member> members;
  const std::lock_guard lock(mutex_);
  members.swap(members_);
}

void PeerPool::Refresh() {
  std::map<std::string, std::pair<Address, Address>> found;
  std::vector<std::string> unusable;
  for (const Address& entry : options_.entries) {
    const std::vector<Address> addresses = entry.Resolve();
    if (addresses.empty())
      unusable.push_back(
          fmt::format("{} {} has no address in DNS", NounOf(options_.role), entry.ToString()));
    for (const Address& numeric : addresses) {
      if (!options_.dialing.Allows(numeric)) {
        unusable.push_back(
            fmt::format("{} {} is beyond loopback, which needs --tls-ca or --insecure",
                        NounOf(options_.role), entry.ToString()));
      } else {
        found.emplace(numeric.ToString(), std::pair(entry, numeric));
      }
    }
  }

  std::vector<Member> departed;  // Their threads are joined once the lock is released.
  const std::lock_guard lock(mutex_);
  unusable_entries_ = std::move(unusable);
  // A peer stays for as long as it answers, so a failure of DNS does not end its jobs.
  for (auto at = members_.begin(); at != members_.end();) {
    if (found.contains(at->first) || !at->second.peer->health().instance_id.empty()) {
      ++at;
      continue;
    }
    departed.push_back(std::move(at->second));
    at = members_.erase(at);
  }
  for (const auto& [key, addresses] : found) {
    if (members_.contains(key)) continue;
    const auto peer =
        std::make_shared<Peer>(options_.role, addresses.first, addresses.second, options_.dialing);
    peer->Suspect("has not answered yet");
    members_[key] = {peer, std::jthread([this, peer](const std::stop_token& stop) {
                       peer->Monitor(stop, options_.dialing.timeout_seconds, [this] {
                         v1::PingRequest request;
                         request.set_coordinator_id(options_.coordinator_id);
                         request.set_protocol_version(kProtocolVersion);
                         for (const std::string& upload : live_uploads_())
                           request.add_live_upload_ids(upload);
                         return request;
                       });
                     })};
  }
}

void PeerPool::AwaitFirstAnswers(const std::stop_token& stop) const {
  while (since_start_.seconds() < 1 && !Troubles().empty() && Pause(stop, 0.01)) {
  }
}

std::vector<std::shared_ptr<Peer>> PeerPool::Ready() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<Peer>> ready;
  std::set<std::string> seen;
  for (const auto& [key, member] : members_) {
    const Peer::Health health = member.peer->health();
    if (health.trouble.empty() && seen.insert(health.instance_id).second)
      ready.push_back(member.peer);
  }
  return ready;
}

void PeerPool::Describe(v1::GetClusterResponse& cluster) const {
  const auto add = [&](const std::string& trouble) {
    v1::GetClusterResponse::Server* server = cluster.add_servers();
    server->set_role(NounOf(options_.role));
    server->set_trouble(WireText(trouble));
    return server;
  };
  for (const std::shared_ptr<Peer>& peer : Ready()) {
    const Peer::Health health = peer->health();
    v1::GetClusterResponse::Server& server = *add(peer->Fullness());
    server.set_address(peer->name());
    server.set_memory_limit_bytes(health.memory_limit);
    server.set_memory_reserved_bytes(health.memory_reserved);
    server.set_disk_free_bytes(health.disk_free);
  }
  for (const std::string& trouble : Troubles()) add(trouble);
}

std::vector<std::string> PeerPool::Troubles() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> troubles = unusable_entries_;
  // "localhost" may have an IPv6 address on which nothing listens.
  const auto answers_elsewhere = [&](const Peer& peer) {
    return peer.name().ends_with("(::1)") &&
           std::any_of(members_.begin(), members_.end(), [&](const auto& other) {
             return other.second.peer->IsCalled(peer.name().substr(0, peer.name().find(' '))) &&
                    other.second.peer->health().trouble.empty();
           });
  };
  for (const auto& [key, member] : members_) {
    const std::string trouble = member.peer->health().trouble;
    if (!trouble.empty() && !answers_elsewhere(*member.peer)) {
      troubles.push_back(member.peer->title() + " " + trouble);
    }
  }
  return troubles;
}

}  // namespace sumcor
