// Which workers or shards there are, and which of them answer.
#ifndef SUMCOR_COORDINATOR_SERVER_PEER_POOL_H_
#define SUMCOR_COORDINATOR_SERVER_PEER_POOL_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "core/base/clock.h"
#include "rpc/channel.h"
#include "sumcor/v1/shard.grpc.pb.h"
#include "sumcor/v1/worker.grpc.pb.h"

namespace sumcor {

enum class Role { kWorker, kShard };

inline const char* NounOf(Role role) { return role == Role::kWorker ? "worker" : "shard"; }

// What this server's connections have in common.
struct Dialing {
  TlsFiles tls;
  bool insecure = false;
  double timeout_seconds = 0;

  // False if data would leave the machine as plaintext, without the user's leave.
  bool Allows(const Address& address) const {
    return tls.has_authority() || insecure || address.IsLoopback();
  }
};

// Tells builds of this program apart. A team's members must all run the same.
std::uint64_t BuildId();

// One numeric address of an entry in --workers or --shards. Thread-safe.
class Peer {
 public:
  Peer(Role role, const Address& entry, const Address& numeric, const Dialing& dialing);

  // "127.0.0.1:7071", or "workers:7071 (10.0.0.5)".
  const std::string& name() const { return name_; }
  // The same after "worker" or "shard".
  const std::string& title() const { return title_; }
  const std::string& entry() const { return entry_; }
  const std::string& numeric() const { return numeric_; }
  bool IsCalled(const std::string& address) const {
    return address == entry_ || address == numeric_ || address == name_;
  }
  v1::WorkerService::Stub& stub() const { return *stub_; }
  v1::ShardService::Stub& shard_stub() const { return *shard_stub_; }

  struct Health {
    std::string instance_id;  // Empty unless its last ping was answered.
    bool draining = false;
    std::string trouble = {};
    std::int64_t memory_limit = 0;
    std::int64_t memory_reserved = 0;
    std::int64_t disk_free = 0;
  };
  Health health() const;
  // Is stopped when the peer falls silent, which must end every call to it.
  std::stop_token silence() const;

  // Pings until `stop`.
  void Monitor(const std::stop_token& stop, double timeout_seconds,
               const std::function<v1::PingRequest()>& request);
  // It takes no new work until it has answered again.
  void Suspect(const std::string& trouble);
  void Abandon(const std::string& trouble);

  // A worker that could not store an upload gets none so large for a minute.
  void NoteFull(std::int64_t bytes, const std::string& reason);
  // Why it could not store one of this size, or "".
  std::string Fullness(std::int64_t bytes = INT64_MAX) const;

  std::atomic<std::int64_t> placed_bytes = 0;  // Of the views of running jobs.

 private:
  grpc::Status Ping(const std::stop_token& stop, double timeout_seconds,
                    const v1::PingRequest& request, Health& health) const;

  Role role_;
  std::string entry_;
  std::string numeric_;
  std::string name_;
  std::string title_;
  std::unique_ptr<v1::WorkerService::Stub> stub_;
  std::unique_ptr<v1::ShardService::Stub> shard_stub_;
  mutable std::mutex mutex_;
  Health health_;
  std::stop_source silence_;
  std::string fullness_;
  std::int64_t refused_bytes_ = 0;
  Stopwatch since_full_;
};

struct PeerPoolOptions {
  Role role = Role::kWorker;
  std::vector<Address> entries;
  Dialing dialing;
  std::string coordinator_id;
};

// Thread-safe. Resolves the entries again and again, since a healthy gRPC channel never does.
class PeerPool {
 public:
  explicit PeerPool(PeerPoolOptions options) : options_(std::move(options)) {}

  // `live_uploads` lists what workers should keep; it is called from other threads until Stop.
  void Start(std::function<std::vector<std::string>()> live_uploads);
  void Stop();

  bool has_entries() const { return !options_.entries.empty(); }
  const std::string& coordinator_id() const { return options_.coordinator_id; }
  // Just after the start, waits a moment, so that not all views go to the first worker to answer.
  void AwaitFirstAnswers(const std::stop_token& stop) const;
  // Those that take new work, each process once.
  std::vector<std::shared_ptr<Peer>> Ready() const;
  // Such as "worker A has been silent for 10 s", for each address that is not ready.
  std::vector<std::string> Troubles() const;
  void Describe(v1::GetClusterResponse& cluster) const;

 private:
  struct Member {
    std::shared_ptr<Peer> peer;
    std::jthread monitor;
  };

  void Refresh();

  const PeerPoolOptions options_;
  std::function<std::vector<std::string>()> live_uploads_;
  mutable std::mutex mutex_;
  std::map<std::string, Member> members_;  // By numeric address.
  std::vector<std::string> unusable_entries_;
  Stopwatch since_start_;
  std::jthread resolver_;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SERVER_PEER_POOL_H_
